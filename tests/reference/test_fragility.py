"""Fits, risk integrals and losses against statsmodels, closed forms and the bridge paper."""

import numpy as np
import pytest
from pytest import approx

import calibeta as cb
from tests.support import reference

CASES = reference("fragility_cases.json")


def cases(key):
    found = CASES.get(key, [])
    listed = found if isinstance(found, list) else [found]
    return pytest.mark.parametrize("case", listed, ids=[case.get("name", key) for case in listed])


def assert_those_given(known, **found):
    for key in found.keys() & known.keys():
        assert found[key] == approx(np.array(known[key]), rel=1e-4), key


@pytest.mark.parametrize("reading", ["pga_in_g", "pga_in_m_s2"])
@cases("paper_columns_I")
def test_published_demand_model(case, reading):
    per_g = case["g"] if reading == "pga_in_m_s2" else 1.0
    demand = cb.PowerLaw(ln_a=case["ln_a"], b=case["b"], dispersion=case["beta_demand"])
    curves = cb.power_law_fragility(demand, cb.Fragility(case["capacity_median"], case["capacity_beta"]))
    assert curves.medians / per_g == approx(case[reading]["median_g"], rel=1e-6)
    assert curves.dispersions == approx(case[reading]["beta_total_im"], rel=1e-6)
    for point in case[reading]["at"]:
        intensity = point["pga_g"] * per_g
        assert demand.median(intensity) == approx(point["median_rotation"], rel=1e-6)
        assert curves.exceedance(intensity) == approx(point["exceedance"], rel=1e-6, abs=0)
        assert curves.state_probabilities(intensity).min() >= 0


@cases("multiple_stripe")
def test_stripes(case):
    if not case["finite_fit"]:
        with pytest.raises(cb.AnalysisError, match=r"separated|no curve can be fitted|lowest intensities"):
            cb.fit_stripes(case["im"], case["n"], case["failures"])
        return
    fit, known = cb.fit_stripes(case["im"], case["n"], case["failures"]), case["fit"]
    assert (fit.median, fit.dispersion) == approx((known["theta"], known["beta"]), rel=1e-4)
    assert_those_given(
        known,
        log_likelihood=fit.log_likelihood,
        deviance=fit.deviance,
        cov_ln_theta_beta_expected_information=fit.covariance,
    )


@cases("cloud")
def test_cloud(case):
    law, known = cb.fit_power_law(case["im"], case["edp"]), case["fit"]
    found = (law.ln_a, law.b, law.dispersion)
    assert found == approx([known[key] for key in ("ln_a", "b", "sigma_n_minus_2")], rel=1e-4)
    assert_those_given(known, r_squared=law.r_squared, cov_ln_a_b=law.covariance[:2, :2])
    for state in case.get("fragilities", []):
        curve = cb.power_law_fragility(law, cb.Fragility([state["capacity_median"]], state["capacity_beta"]))
        assert (*curve.medians, *curve.dispersions) == approx((state["theta"], state["beta"]), rel=1e-4)


@cases("risk")
def test_annual_rate(case):
    curve = cb.Fragility([case["theta"]], [case["beta"]])
    if "k0" in case:
        risk = cb.annual_rates(curve, cb.power_law_hazard(case["k0"], case["k"]))
        assert risk.rates == approx([case["annual_rate"]], rel=1e-3, abs=0)
        assert_those_given(case, probability_50_years=risk.probability(50)[0])
        return
    keys = {"ignore": "inside_table", "lump": "tail_lumped_at_last_level", "extend": "last_slope_extended"}
    given = {tail: key for tail, key in keys.items() if f"annual_rate_{key}" in case}
    assert given
    for tail, key in given.items():
        hazard = cb.tabulated_hazard(case["im"], case["annual_exceedance_rate"], tail=tail)
        assert cb.annual_rates(curve, hazard).rates == approx([case[f"annual_rate_{key}"]], rel=1e-3, abs=0)


def unit_costs(cost):
    if cost["family"] != "lognormal":
        return [cb.normal(mean=mean, cov=cov) for mean, cov in zip(cost["mean"], cost["cov"], strict=True)]
    variances = np.square(cost["beta"])
    moments = zip(cost["median"] * np.exp(variances / 2), np.sqrt(np.expm1(variances)), strict=True)
    return [cb.lognormal(mean=mean, cov=cov) for mean, cov in moments]


def loss_case(case):
    """The damage model whose demand, at an intensity of 1, is that of the case."""
    groups = [
        cb.PerformanceGroup(
            group["name"],
            demand="rotation",
            capacity=cb.Fragility(group["capacity_median"], group["capacity_beta"]),
            quantity=group["quantity"],
            costs=unit_costs(group["unit_cost"]),
        )
        for group in case["groups"]
    ]
    demand = cb.PowerLaw(ln_a=np.log(case["demand"]["median"]), b=1.0, dispersion=case["demand"]["beta"])
    return cb.damage_model(groups, {"rotation": demand})


@cases("component_loss")
def test_component_loss(case):
    count, exact = 500_000, case["exact"]
    loss = cb.simulate_loss(loss_case(case), 1.0, realisations=count)
    assert loss.mean == approx(exact["mean"], abs=4 * exact["std"] / np.sqrt(count))
    variance_error = np.std((loss.losses - loss.mean) ** 2) / np.sqrt(count)
    assert loss.std**2 == approx(exact["std"] ** 2, abs=4 * variance_error)
    assert list(loss.parts.groups.values()) == approx(exact["group_means"], abs=4 * loss.standard_error)
    shares = [*np.concatenate(list(loss.state_shares.values())), np.mean(loss.losses == 0)]
    known = np.append(np.concatenate(exact["state_probabilities"]), exact["probability_no_damage"])
    assert np.all(np.abs(shares - known) <= 4 * np.sqrt(known * (1 - known) / count) + 1 / count)
    for level, quantile in case.get("pelicun", {}).get("quantiles", {}).items():
        p = float(level)
        reach = 4 * np.sqrt(p * (1 - p) * (1 / count + 1 / case["pelicun"]["n"]))
        assert np.mean(loss.losses < quantile) - reach <= p <= np.mean(loss.losses <= quantile) + reach
