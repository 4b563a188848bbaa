import numpy as np
import pytest
from pytest import approx

import calibeta as cb
from seismic.risk.demand import cloud_plan, stripe_plan

LEVELS = np.geomspace(1, 12, 8)
GROUP = cb.PerformanceGroup("pier", demand="drift", capacity=cb.Fragility([0.01, 0.03], [0.2, 0.3]))
TRUE = cb.power_law_fragility(cb.PowerLaw(-6.0, 1.3, 0.4), GROUP.capacity)


def stripes(records, seed=0, collapse=np.inf):
    """Most of the scatter belongs to the record, as in an incremental analysis."""
    rng = np.random.default_rng(seed)
    record, x = np.tile(np.arange(records), len(LEVELS)), np.repeat(LEVELS, records)
    scatter = 0.8 * rng.standard_normal(records)[record] + 0.6 * rng.standard_normal(len(x))
    drift = np.exp(-6 + 1.3 * np.log(x) + 0.4 * scatter)
    return cb.Demands(x, {"drift": drift}, records=record, collapsed=drift > collapse)


@pytest.mark.parametrize("method", ["power-law", "likelihood"])
def test_both_fits_recover_the_curves_through_collapses(method):
    damage = cb.fit_damage([GROUP], stripes(3000, collapse=0.07), method=method)
    assert damage.fragilities["pier"].medians == approx(TRUE.medians, rel=0.02)
    assert damage.fragilities["pier"].dispersions == approx(TRUE.dispersions, rel=0.04)
    assert damage.collapse.medians == approx(np.exp((np.log(0.07) + 6) / 1.3), rel=0.02)
    assert damage.with_collapse("pier").states == ("DS1", "DS2", "collapse")
    assert damage.warnings == ()


@pytest.mark.parametrize("method", ["power-law", "likelihood"])
def test_bands_cover_the_truth_as_often_as_stated_though_stripes_share_records(method):
    truth, covered = TRUE.exceedance(4.0)[0], []
    for seed in range(150):
        low, high = cb.fit_damage([GROUP], stripes(30, seed), method=method).fragilities["pier"].band(4.0)
        covered.append(low[0] <= truth <= high[0])
    assert np.mean(covered) == approx(0.90, abs=3 * np.sqrt(0.9 * 0.1 / 150))


def test_frequencies_count_collapses_as_exceedances():
    demands = cb.Demands([1, 1, 1, 2, 2, 2], {"drift": [0.001, 0.002, -0.02, 0.02, 0.04, np.inf]})
    assert cb.stripe_frequencies(demands, GROUP).failures.tolist() == [[1, 0], [3, 2]]


@pytest.mark.parametrize(
    ("failures", "reason"),
    [
        ([0, 0, 9, 9], "separated.*level 3 of 4.*level 2"),
        ([0, 4, 9, 9], "separated"),
        ([0, 0, 0, 1], "separated"),
        ([0, 0, 0, 0], "higher intensities"),
        ([9, 9, 9, 9], "lower intensities"),
        ([9, 9, 0, 0], "lowest"),
        ([6, 5, 5, 3], "more frequent"),
    ],
)
def test_counts_without_a_maximum_are_refused(failures, reason):
    with pytest.raises(cb.AnalysisError, match=reason):
        cb.fit_stripes([1, 2, 3, 4], 9, failures)


def test_collapses_in_the_top_stripe_alone_borrow_the_power_law_and_say_so():
    demands = stripes(30, collapse=0.1)
    assert set(demands.intensities[demands.collapsed]) == {12}
    damage = cb.fit_damage([GROUP], demands)
    assert damage.collapse.medians[0] > 12
    assert "too well separated" in damage.warnings[0]
    with pytest.raises(cb.AnalysisError, match=r"'collapse'.*separated"):
        cb.fit_damage([GROUP], demands, method="likelihood")


def test_a_power_law_that_misses_the_stripes_gets_a_warning():
    demands = stripes(100)
    kinked = demands.responses["drift"] * np.where(demands.intensities > 4, 6, 1)
    damage = cb.fit_damage([GROUP], cb.Demands(demands.intensities, {"drift": kinked}))
    assert "but the analyses there give" in damage.warnings[0]


def test_scatter_that_grows_with_intensity_gets_a_warning_in_a_cloud_too():
    x = np.geomspace(1, 30, 1000)
    scatter = np.where(x < 5, 0.05, 1.0) * np.random.default_rng(0).standard_normal(len(x))
    damage = cb.fit_damage([GROUP], cb.Demands(x, {"drift": np.exp(-6 + scatter) * x**1.3}))
    assert "direct fit to the failures" in damage.warnings[0]


def test_a_collapse_lasts_in_an_incremental_analysis():
    demands = cb.Demands([1, 2, 3, 1, 2, 3], {"d": [1, 9, 2, 1, 2, 3]}, records=list("aaabbb"))
    assert demands.with_collapse(limits={"d": 5}).collapsed.sum() == 1
    assert np.flatnonzero(demands.with_collapse(limits={"d": 5}, lasting=True).collapsed).tolist() == [1, 2]


def rows(demands, kept):
    return cb.Demands(
        demands.intensities[kept], {"drift": demands.responses["drift"][kept]}, records=demands.records[kept]
    )


@pytest.mark.parametrize("method", ["power-law", "likelihood"])
def test_records_that_were_run_until_collapse_still_count_at_higher_levels(method):
    full = stripes(60).with_collapse(limits={"drift": 0.035}, lasting=True)
    earlier = np.append(np.zeros(60, dtype=bool), full.collapsed[:-60])
    whole, short = (cb.fit_damage([GROUP], data, method=method) for data in (full, rows(full, ~earlier)))
    assert earlier.sum() > 10
    assert short.with_collapse("pier").medians == approx(whole.with_collapse("pier").medians)
    assert short.warnings == whole.warnings


def test_records_that_stop_without_a_collapse_get_a_warning_unlike_stripes_with_their_own():
    full = stripes(60).with_collapse(limits={"drift": 0.035}, lasting=True)
    assert "records stop below" in cb.fit_damage([GROUP], rows(full, ~full.collapsed)).warnings[0]
    windows = rows(full, np.abs(np.repeat(np.arange(8), 60) - full.records % 8) <= 2)
    assert len(windows.with_collapse(limits={}).intensities) == len(windows.intensities)
    assert windows.unfinished_records() == 0


@pytest.mark.parametrize("factor", [0.01, 100])
def test_responses_in_another_unit_than_the_capacities_get_a_warning(factor):
    demands = stripes(30)
    scaled = cb.Demands(demands.intensities, {"drift": factor * demands.responses["drift"]})
    assert "share a unit" in cb.fit_damage([GROUP], scaled).warnings[0]


def test_a_missing_response_is_not_dropped():
    with pytest.raises(cb.InputError, match="NaN in analysis 2"):
        cb.Demands([1, 2], {"d": [1, np.nan]})


def test_plans_scale_records_to_their_levels():
    own = np.array([4.0, 1.0, 2.0, 9.0])
    nearest = stripe_plan(own, [1.5, 6], per_level=2)
    assert nearest.records.tolist() == [1, 2, 0, 3]
    assert own[nearest.records] * nearest.scales == approx([1.5, 1.5, 6, 6])
    assert stripe_plan(own, [2], scaling="suite").scales == approx(0.5)
    assert cloud_plan(own).scales == approx(1)
    assert own * cloud_plan(own, spread=(1, 27)).scales == approx([9, 1, 3, 27])
