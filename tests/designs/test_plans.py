import numpy as np
import pytest

import calibeta as cb
from designs.plans import PLANS


@pytest.mark.parametrize("name", PLANS)
def test_every_plan_lies_in_the_cube_and_fixes_a_quadratic(name):
    plan = cb.unit_plan(name, 4, points=64)
    assert plan.min() >= 0 and plan.max() <= 1
    surface = cb.QuadraticSurface().fit(plan, plan[:, 0] ** 2 + plan[:, 1] * plan[:, 3])
    assert surface.predict([[0.3, 0.2, 0.9, 0.5]]) == pytest.approx(0.19)


def test_the_classical_plans_have_their_textbook_sizes():
    sizes = {name: len(cb.unit_plan(name, 3)) for name in PLANS[2:]}
    assert sizes == {
        "full-factorial": 27,
        "fractional-factorial": 14,
        "central-composite": 15,
        "box-behnken": 13,
    }


def test_a_seed_fixes_the_plan():
    assert np.array_equal(cb.unit_plan("sobol", 2, seed=3), cb.unit_plan("sobol", 2, seed=3))
    assert not np.array_equal(cb.unit_plan("sobol", 2, seed=3), cb.unit_plan("sobol", 2, seed=4))


def test_a_huge_plan_is_refused():
    with pytest.raises(cb.InputError, match="latin-hypercube"):
        cb.unit_plan("full-factorial", 40)
