import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.model_selection import cross_val_score

import calibeta as cb
from surrogates.quadratic import ReciprocalSurface

SEEDS = st.integers(0, 10_000)


def polynomial(rng, features):
    """A random quadratic without products, positive wherever the features are."""
    a, b, c = rng.uniform(0.1, 2, (3, features))
    return lambda x: a[0] + x @ b + x**2 @ c


def case(seed, features=3, noise=0.0):
    rng = np.random.default_rng(seed)
    first, second = polynomial(rng, features - 1), polynomial(rng, features - 1)

    def truth(x):
        return x[:, 0] * first(x[:, 1:]) + x[:, 0] ** 2 * second(x[:, 1:])

    x = rng.uniform(0.1, 3, (400, features))
    return x, truth(x) * rng.lognormal(-(noise**2) / 2, noise, len(x)), truth


@given(SEEDS, st.integers(2, 5), st.sampled_from(["relative", "absolute"]))
def test_a_response_surface_recovers_its_own_form(seed, features, error):
    x, y, truth = case(seed, features)
    elsewhere = x[::-1] * 0.9
    assert cb.ResponseSurface(error=error).fit(x, y).predict(elsewhere) == pytest.approx(
        truth(elsewhere), rel=1e-7
    )


@given(SEEDS)
def test_free_and_reciprocal_surfaces_recover_their_own_forms(seed):
    rng = np.random.default_rng(seed)
    x, matrix = rng.uniform(0.5, 3, (80, 3)), rng.normal(size=(4, 4))
    lifted = np.column_stack([np.ones(80), x])
    free = np.einsum("ni,ij,nj->n", lifted, matrix, lifted)
    reciprocal = polynomial(rng, 2)(x[:, 1:]) + polynomial(rng, 2)(x[:, 1:]) / x[:, 0]
    for surface, y in ((cb.QuadraticSurface(), free), (ReciprocalSurface(), reciprocal)):
        assert surface.fit(x[:60], y[:60]).predict(x[60:]) == pytest.approx(y[60:], abs=1e-7)


@given(SEEDS)
def test_zero_intensity_gives_zero(seed):
    x, y, _ = case(seed, noise=0.3)
    assert not cb.ResponseSurface().fit(x, y).predict(x * [0, 1, 1]).any()


@given(SEEDS, st.lists(st.floats(-8, 8), min_size=4, max_size=4))
def test_units_and_row_order_do_not_matter(seed, powers):
    x, y, _ = case(seed, noise=0.3)
    units, order = 10 ** np.array(powers), np.random.default_rng(seed).permutation(len(x))
    plain = cb.ResponseSurface().fit(x, y)
    other = cb.ResponseSurface().fit(x[order] * units[:3], y[order] * units[3])
    assert other.predict(x * units[:3]) == pytest.approx(plain.predict(x) * units[3], rel=1e-6, abs=0)
    assert other.covrs_ == pytest.approx(plain.covrs_, rel=1e-6)


def test_covrs_is_the_relative_scatter_and_the_range_is_known():
    x, y, _ = case(1, noise=0.2)
    surface = cb.ResponseSurface().fit(x, y)
    assert surface.covrs_ == pytest.approx(0.2, rel=0.1)
    assert surface.outside([[1, 1, 1], [1, 3.5, 1], [np.nan, 1, 1]]).tolist() == [False, True, True]
    assert cross_val_score(cb.ResponseSurface(), x, y, cv=3).min() > 0.85


def test_a_plan_that_cannot_show_curvature_is_refused():
    x = cb.unit_plan("full-factorial", 4, levels=2)
    with pytest.raises(cb.InputError, match="more levels"):
        cb.QuadraticSurface().fit(x, x.sum(axis=1))
