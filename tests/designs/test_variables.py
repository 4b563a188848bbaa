import math

import numpy as np
import pytest

import calibeta as cb

UNIT = cb.normal(mean=0, std=1)


def test_copula_of_lognormals_and_of_uniforms_match_closed_forms():
    wide, flat = cb.lognormal(mean=1, cov=1), cb.uniform(lower=0, upper=1)
    variables = cb.Variables(a=wide, b=wide, c=flat, d=flat, correlation={("a", "b"): 0.6, ("d", "c"): 0.999})
    assert variables.gaussian_correlation[0, 1] == pytest.approx(math.log(1.6) / math.log(2), abs=1e-9)
    assert variables.gaussian_correlation[2, 3] == pytest.approx(2 * math.sin(math.pi * 0.999 / 6), abs=1e-9)


def test_samples_have_the_pearson_correlation_and_map_back():
    variables = cb.Variables(
        a=cb.exponential(mean=1), b=cb.gumbel(mean=1, std=1), correlation=[("a", "b", -0.6)]
    )
    u = np.random.default_rng(1).standard_normal((100_000, 2))
    sample = variables.from_standard(u)
    assert np.corrcoef(sample["a"], sample["b"])[0, 1] == pytest.approx(-0.6, abs=0.006)
    assert np.abs(variables.to_standard(sample) - u).max() < 1e-8


@pytest.mark.parametrize(
    ("correlation", "cause"),
    [
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)], "among a, b, c contradict"),
        ([("a", "wide", 0.9)], "between -0.6343 and 0.6343"),
        ([("a", "b", 1)], "strictly"),
        ([("a", "b", math.nan)], "strictly"),
        ([("a", "B", 0.1)], "Did you mean 'b'"),
        ([("a", "a", 0.1)], "itself"),
        ([("a", "b", 0.1), ("b", "a", 0.2)], "two different"),
        ([("a", "fixed", 0.1)], "cannot be correlated"),
        ([[1, 0], [0, 1]], "a row and a column"),
        (0.3, "list of triples"),
    ],
)
def test_impossible_correlation_is_refused_with_its_cause(correlation, cause):
    with pytest.raises(cb.InputError, match=cause):
        cb.Variables(
            a=UNIT, b=UNIT, c=UNIT, wide=cb.lognormal(mean=1, cov=2), fixed=2, correlation=correlation
        )
