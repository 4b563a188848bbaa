"""Pushovers and shear buildings against OpenSees and limit analysis."""

import numpy as np
import pytest

import calibeta as cb
from tests.support import reference, reference_motion

REFERENCE = reference("frame_cases.json")
pushover_cases = pytest.mark.parametrize("case", REFERENCE["pushover_cases"], ids=lambda case: case["id"])


def frame_of(case, **options):
    def member(given, strength, negative):
        return cb.PlasticMember(
            modulus=case["E"],
            area=given["A"],
            inertia=given["I"],
            strength=given[strength],
            negative_strength=given[negative],
        )

    storeys = [
        cb.Storey(
            height=storey["height"],
            column=member(storey["column"], "Mp", "Mp"),
            beam=member(storey["beam"], "Mp_sagging", "Mp_hogging"),
            beam_load=storey["beam_udl"],
            joint_load=storey["joint_load"],
            mass=storey["floor_mass"],
        )
        for storey in case["storeys"]
    ]
    # The reference's beams never yield within their spans.
    return cb.Frame(bays=case["bays"], storeys=storeys, check_spans=False, **options)


@pushover_cases
def test_collapse_matches_limit_analysis(case):
    found, expected = cb.pushover(frame_of(case, max_drift=0.5)), case["limit_analysis"]
    assert found.pattern == pytest.approx(case["lateral_pattern"])
    assert found.max_shear == pytest.approx(expected["collapse_base_shear"], rel=0.001)
    assert set(found.mechanism_hinges) == set(expected["mechanism_hinges"])


@pushover_cases
@pytest.mark.parametrize("variant", ["without_pdelta", "with_pdelta"])
def test_pushover_matches_opensees(case, variant):
    found, expected = cb.pushover(frame_of(case, p_delta=variant == "with_pdelta")), case[variant]
    assert found.period == pytest.approx(expected["first_period"], rel=0.01)
    assert found.max_shear == pytest.approx(expected["max_base_shear"], rel=0.01)
    roof, shear = np.array([[p["roof_displacement"], p["base_shear"]] for p in expected["curve"]]).T
    # Our curve stops where P-delta has taken all the strength; the reference's goes on below zero.
    curve = np.interp(roof, found.roof_displacement, found.base_shear)
    assert curve == pytest.approx(np.maximum(shear, 0), rel=0.01, abs=1e-6)

    step = roof[-1] / 1600  # the reference sees a hinge at the end of the step in which it yields
    first = {e.hinge: e.roof_displacement for e in reversed(found.sequence) if e.event == "yields"}
    late = {hinge: at - step / 2 for hinge, at in expected["roof_displacement_at_first_yield"].items()}
    assert first == pytest.approx(late, rel=0.01, abs=step)

    turning = np.abs(found.rotations[-1] - found.rotations[-2]) > 1e-12
    hinges = found.mechanism_hinges if found.mechanism_formed else np.array(found.hinges)[turning]
    assert set(hinges) == set(expected["mechanism_hinges"])
    if found.ending == "max-drift":
        rotations = [expected["final_plastic_rotations"].get(hinge, 0) for hinge in found.hinges]
        assert found.rotations[-1] == pytest.approx(rotations, rel=0.01, abs=2e-5)


@pytest.mark.parametrize("case", REFERENCE.get("shear_building_cases", []), ids=lambda case: case["id"])
def test_shear_building(case):
    motion = REFERENCE["ground_motion"]
    building = cb.ShearBuilding(
        mass=case["floor_mass"],
        stiffness=case["storey_stiffness"],
        height=1.0,
        yield_force=case["storey_yield_force"],
        hardening=case["hardening_ratio"],
        damping=case["damping_ratio"],
        damped_modes=tuple(case["damped_modes"]),
    )
    found = building.response(cb.Record(reference_motion(motion), motion["dt"]))
    expected = case["results"]
    assert building.modes.periods == pytest.approx(case["periods"], rel=1e-6)
    assert found.displacement == pytest.approx(expected["peak_floor_displacement"], rel=0.01)
    assert found.deformation == pytest.approx(expected["peak_storey_drift"], rel=0.01)
    assert found.spring_force == pytest.approx(expected["peak_storey_spring_force"], rel=0.01)
    assert found.ductility == pytest.approx(expected["storey_ductility"], rel=0.01)
    # A storey that stays elastic has no energy and no set, so these two need a floor as well.
    energy, peak = expected["hysteretic_energy"], max(expected["peak_storey_drift"])
    assert found.energy == pytest.approx(energy, rel=0.01, abs=1e-5 * max(energy) + 1e-3)
    assert found.final_deformation == pytest.approx(expected["final_storey_drift"], rel=0.01, abs=1e-4 * peak)
