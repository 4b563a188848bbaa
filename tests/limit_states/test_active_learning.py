import numpy as np
import pytest

import calibeta as cb

STANDARD = cb.Variables(x1=cb.normal(mean=0, std=1), x2=cb.normal(mean=0, std=1))
FOUR_BRANCH_PF = 2.2228e-3  # published with the case, in tests/reference/data/reliability_cases.json


def four_branch(x1, x2):
    bowl, along, across = 3 + 0.1 * (x1 - x2) ** 2, (x1 + x2) / np.sqrt(2), x1 - x2
    return np.minimum(bowl - np.abs(along), 7 / np.sqrt(2) - np.abs(across))


def test_the_four_branch_case_within_five_percent_in_150_evaluations():
    rows = []
    result = cb.active_learning(lambda x1, x2: rows.extend(x1) or four_branch(x1, x2), STANDARD, batch=2)
    assert result.converged
    assert result.evaluations == len(rows) <= 150
    assert result.pf == pytest.approx(FOUR_BRANCH_PF, rel=0.05)


@pytest.mark.parametrize("beta", [5.5, -3.0])
def test_far_tails_on_either_side(beta):
    result = cb.active_learning(f"{beta} - (x1 + x2) / sqrt(2)", STANDARD, batch=4)
    assert result.beta == pytest.approx(beta, abs=0.01)
    assert result.pf_bounds[0] <= result.pf <= result.pf_bounds[1]


def test_a_budget_that_is_too_small_gives_no_result():
    with pytest.raises(cb.AnalysisError, match="Raise the budget") as caught:
        cb.active_learning(four_branch, STANDARD, budget=28, batch=5)
    assert caught.value.estimate.evaluations == 28
    with pytest.raises(cb.InputError, match="from 28"):
        cb.active_learning(four_branch, STANDARD, budget=10)


def test_a_limit_state_that_never_fails_gives_no_result():
    with pytest.raises(cb.AnalysisError, match="did not find"):
        cb.active_learning("1 + x1^2 + x2^2", STANDARD, budget=28, batch=12)
