from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import calibeta as cb

LAWS = {"drift": cb.PowerLaw(0.0, 1.0, 0.3)}
TABLE = cb.tabulated_hazard([0.1, 1, 3, 10, 60], [0.3, 0.02, 2e-3, 4e-5, 1e-8])


def group(name="a", medians=(2, 4), dispersions=0.4, costs=(10, 60), days=(2, 20), demand="drift"):
    capacity = cb.Fragility(medians, dispersions)
    return cb.PerformanceGroup(name, demand=demand, capacity=capacity, costs=costs, days=days)


PAIR = cb.damage_model([group(), group("b", costs=(5, 90), days=(1, 30))], LAWS)


@pytest.mark.parametrize(
    ("terms", "loss", "days"),
    [
        ({}, 150, 30),
        ({"cost_per_day": 2}, 210, 30),
        ({"cost_per_day": 2, "repairs": "sequence"}, 250, 50),
        ({"cost_per_day": 2, "replacement_cost": 170}, 170, 30),
        ({"cost_per_day": 2, "replacement_cost": 100}, 100, 30),
        ({"cost_per_day": 2, "replacement_cost": 100, "cap": "repair", "replacement_days": 70}, 240, 70),
    ],
)
def test_costs_downtime_and_caps_when_everything_is_ruined(terms, loss, days):
    found = cb.simulate_loss(PAIR, 1e4, consequences=cb.Consequences(**terms), realisations=100)
    assert (found.mean, found.parts.total, found.mean_days) == approx((loss, loss, days))
    assert found.parts.groups["a"] / found.parts.groups["b"] == approx(60 / 90)


def test_a_collapse_costs_the_replacement_and_no_repairs_on_top():
    damage = replace(PAIR, collapse=cb.Fragility([5], 0.3))
    found = cb.simulate_loss(damage, 5, consequences=cb.Consequences(replacement_cost=1000, cost_per_day=1))
    assert found.losses.max() == 1000
    assert found.parts.collapse == approx(500, abs=15)
    assert found.parts.total == approx(found.mean)
    with pytest.raises(cb.InputError, match="replacement_cost"):
        cb.simulate_loss(damage, 5)


@pytest.mark.parametrize(("correlation", "both"), [(0, 1 / 4), (0.5, 1 / 3), (1, 1 / 2)])
def test_demands_are_correlated_as_stated(correlation, both):
    groups = [group(name, [1], 0, [1], [0], demand=name) for name in "ab"]
    damage = cb.damage_model(groups, dict.fromkeys("ab", LAWS["drift"]), correlation=correlation)
    assert np.mean(cb.simulate_loss(damage, 1).losses == 2) == approx(both, abs=0.012)


def test_a_normal_cost_is_truncated_at_zero():
    damage = cb.damage_model([group(medians=[1], costs=[cb.normal(mean=1, cov=1)], days=[0])], LAWS)
    found = cb.simulate_loss(damage, 1e4)
    assert found.losses.min() >= 0
    assert found.mean == approx(1 + np.exp(-0.5) / np.sqrt(2 * np.pi) / ndtr(1), abs=4 * found.standard_error)


def test_vulnerability_matches_the_sample_at_each_level():
    costs = [cb.lognormal(mean=10, cov=0.5), cb.lognormal(mean=60, cov=0.5)]
    damage, terms = cb.damage_model([group(costs=costs)], LAWS), cb.Consequences(replacement_cost=100)
    curve = cb.vulnerability(damage, [0.01, 3, 8], consequences=terms, percentiles=[10, 95])
    for i, level in enumerate(curve.intensities):
        sample = cb.simulate_loss(damage, level, consequences=terms).losses / 100
        assert (curve.mean[i], curve.std[i]) == approx((sample.mean(), sample.std()))
        found = [curve.percentiles[10][i], curve.median[i], curve.percentiles[95][i]]
        assert found == approx(np.percentile(sample, [10, 50, 95]), rel=0.005)


@pytest.mark.parametrize("hazard", [TABLE, cb.power_law_hazard(0.02, 3)])
def test_expected_annual_loss_is_cost_times_rate_where_nothing_is_capped(hazard):
    damage = cb.damage_model([group()], LAWS)
    risk = cb.annual_rates(damage.fragilities["a"], hazard)
    yearly = cb.annual_loss(damage, hazard, consequences=cb.Consequences(cost_per_day=3))
    assert yearly.expected == approx(risk.state_rates @ [16, 120], rel=1e-6)
    assert yearly.exceedance_rate([0, 17, 121]) == approx([*risk.rates, 0], rel=0.08)
    assert yearly.loss_at([0.5 / risk.rates[0], 2 / risk.rates[0], 2 / risk.rates[1]]) == approx([0, 16, 120])


def test_expected_annual_loss_with_caps_and_collapse_is_the_integral_of_the_vulnerability():
    damage = replace(PAIR, collapse=cb.Fragility([7], 0.4))
    terms = cb.Consequences(replacement_cost=120, cost_per_day=2)
    yearly = cb.annual_loss(damage, TABLE, consequences=terms, seed=2)
    x = np.geomspace(0.1, 60, 150)
    mean = 120 * cb.vulnerability(damage, x, consequences=terms, realisations=50_000).mean
    assert yearly.expected == approx(-np.trapezoid(mean, TABLE.rate(x)), rel=0.02)
    assert yearly.standard_error < 0.005 * yearly.expected
    assert yearly.losses.max() == approx(120)
    assert yearly.rates @ np.diff(yearly.losses, prepend=0) == approx(yearly.expected, rel=0.03)


def test_a_loss_too_rare_to_be_sampled_is_not_reported_as_zero():
    damage, weak = cb.damage_model([group()], LAWS), cb.tabulated_hazard([0.01, 0.1], [1, 0.1])
    yearly = cb.annual_loss(damage, weak, realisations=100)
    exact = cb.annual_rates(damage.fragilities["a"], weak).state_rates @ [10, 60]
    assert yearly.expected == approx(exact, rel=1e-6, abs=0)
    assert "few realisations" in yearly.warnings[-1]


def test_the_bounds_in_an_end_warning_start_at_the_annual_loss():
    short = cb.tabulated_hazard([0.1, 1, 3], [0.3, 0.02, 2e-3])
    yearly = cb.annual_loss(PAIR, short, consequences=cb.Consequences(cost_per_day=5), realisations=2000)
    assert f"between {yearly.expected:.3g} and" in yearly.warnings[0]


def test_absurd_rates_are_refused():
    with pytest.raises(cb.AnalysisError, match="out of range"):
        cb.annual_loss(PAIR, cb.tabulated_hazard([1, 2], [1e300, 1]))


def test_present_value_discounts_each_year():
    yearly = cb.annual_loss(PAIR, TABLE, realisations=100)
    factor = np.sum(1.05 ** -np.arange(1, 31))
    assert yearly.present_value(discount_rate=0.05, years=30) == approx(factor * yearly.expected)
    assert yearly.present_value(discount_rate=0, years=30) == approx(30 * yearly.expected)


@pytest.mark.parametrize(("dispersion", "k"), [(0, 2), (0.001, 3), (0.3, 0.5), (1.5, 5)])
def test_the_risk_integral_holds_for_steps_and_for_very_flat_curves(dispersion, k):
    found = cb.annual_rates(cb.Fragility([7], dispersion), cb.power_law_hazard(0.01, k)).rates
    assert found == approx(0.01 * 7.0**-k * np.exp((k * dispersion) ** 2 / 2), rel=1e-8)


@pytest.mark.parametrize(
    ("levels", "rates", "warning"),
    [
        ([2, 5, 50], [1e-2, 1e-3, 1e-7], "starts too high"),
        ([0.1, 1, 2], [1, 1e-2, 2e-3], "events above 0.204 g"),
        ([0.1, 0.2, 50], [1, 0.5, 0], "events above 0.0204 g"),
        ([1, 2], [0, 0], "zero at every level"),
        ([2, 3, 50], [1e-2, 1e-2, 1e-7], None),
        ([0.1, 1, 50], [1, 1e-2, 1e-7], None),
    ],
)
def test_ends_that_carry_much_get_a_warning(levels, rates, warning):
    found = cb.annual_rates(cb.Fragility([3], 0.4), cb.tabulated_hazard(levels, rates)).warnings
    assert [warning in message for message in found] == [True] * bool(warning)
