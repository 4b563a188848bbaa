"""Moment-curvature against OpenSees fibre sections."""

import pytest

import calibeta as cb
from tests.support import reference

CASES = reference("section_cases.json")["cases"]
TOLERANCE = 0.005


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_moment_curvature(case):
    materials = cb.ConcreteMaterials(
        fc=case["fc"],
        fy=case["fy"],
        steel_modulus=case["Es"],
        hardening=case["hardening_ratio"],
        peak_strain=case["eps0"],
        ultimate_strain=case["eps_cu"],
    )
    layers = [(layer["depth_from_top"], layer["area"]) for layer in case["layers"]]
    section = cb.ConcreteSection(width=case["width"], depth=case["depth"], layers=layers, materials=materials)
    curvatures = [point["curvature"] for point in case["curve"]]
    found = cb.moment_curvature(section, axial_load=case["axial_compression"], curvatures=curvatures)

    assert found.moment == pytest.approx([point["moment"] for point in case["curve"]], rel=TOLERANCE)
    assert vars(found.ultimate) == pytest.approx(case["ultimate"], rel=TOLERANCE)
    if case["first_yield"] is None:
        assert found.first_yield is None
        assert "crushes before" in found.warnings[0]
    else:
        assert vars(found.first_yield) == pytest.approx(case["first_yield"], rel=TOLERANCE)
