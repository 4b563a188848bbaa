import numpy as np
import pytest

import calibeta as cb
from tests.support import reference

CASES = reference("reliability_cases.json")["cases"]


def cases_with(key):
    chosen = [case for case in CASES if case.get(key) is not None]
    return pytest.mark.parametrize("case", chosen, ids=[case["name"] for case in chosen])


def variables_of(case):
    laws = {}
    for variable in case["variables"]:
        parameters = {key: value for key, value in variable.items() if key not in ("name", "distribution")}
        laws[variable["name"]] = getattr(cb, variable["distribution"])(**parameters)
    return cb.Variables(laws, correlation=case.get("correlation"))


def assert_within_four_errors(result, case):
    error = np.hypot(result.pf * result.pf_cov, case["pf_reference"] * (case.get("pf_reference_cov") or 0))
    assert abs(result.pf - case["pf_reference"]) <= 4 * error


@cases_with("beta_form")
def test_form(case):
    result = cb.form(case["limit_state"], variables_of(case))
    assert result.beta == pytest.approx(case["beta_form"], abs=1e-3)
    if "multiple_design_points" in case.get("tags", ()):
        assert any("several design points" in warning for warning in result.warnings)
    elif case.get("design_point"):
        assert result.design_point == pytest.approx(case["design_point"], rel=2e-3, abs=2e-3)
    if "form_inaccurate" in case.get("tags", ()):
        assert any("sampling" in warning.lower() for warning in result.warnings)


@cases_with("pf_sorm_breitung")
def test_sorm(case):
    result = cb.sorm(case["limit_state"], variables_of(case))
    assert result.pf == pytest.approx(case["pf_sorm_breitung"], rel=0.02, abs=0)


@cases_with("pf_reference")
def test_importance_sampling(case):
    assert_within_four_errors(cb.importance_sampling(case["limit_state"], variables_of(case)), case)


@cases_with("pf_reference")
def test_subset_simulation(case):
    result = cb.subset_simulation(case["limit_state"], variables_of(case), target_cov=0.2)
    assert_within_four_errors(result, case)


@cases_with("gaussian_correlation")
def test_nataf_correlation(case):
    copula = variables_of(case).gaussian_correlation
    assert copula == pytest.approx(np.array(case["gaussian_correlation"]), abs=1e-5)
