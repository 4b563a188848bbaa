import numpy as np
import pytest

from seismic.motions.record import Record
from seismic.structures import hysteresis
from seismic.structures.oscillators import Oscillators
from tests.support import reference, reference_motion

REFERENCE = reference("sdof_cases.json")
RULES = {"elastic": "elastic", "epp": "bilinear", "bilinear": "bilinear", "peak_oriented": "peak-oriented"}


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["id"])
def test_response_matches_opensees(case):
    motion, expected = REFERENCE["ground_motion"], case["results"]
    response = Oscillators(
        period=case["period"],
        yield_acceleration=(case["yield_force"] or np.inf) / case["mass"],
        hysteresis=RULES[case["model"]],
        damping=case["damping_ratio"],
        hardening=case["hardening_ratio"],
        unloading_exponent=case["unloading_exponent"],
        stability=case["theta"],
    ).response(Record(reference_motion(motion), motion["dt"]))
    peak = expected["peak_displacement"]
    assert response.peak_displacement == pytest.approx(peak, rel=0.005)
    assert response.hysteretic_energy * case["mass"] == pytest.approx(expected["hysteretic_energy"], rel=0.01)
    assert response.final_displacement == pytest.approx(expected["final_displacement"], abs=0.01 * peak)


@pytest.mark.parametrize("check", REFERENCE["peak_oriented_cyclic_checks"])
def test_peak_oriented_rule_follows_the_cyclic_path(check):
    to_yield = check["stiffness"] / check["yield_force"]
    hardening, exponent = check["hardening_ratio"], check["unloading_exponent"]
    u = force = origin = highest = lowest = 0.0
    for vertex, expected in zip(check["displacement_vertices"], check["force_at_vertices"], strict=True):
        step = (vertex * to_yield - u) / 7
        for _ in range(7):
            unloading = hysteresis.unloading_stiffness(force, highest, lowest, hardening, exponent)
            u += step
            highest, lowest = max(highest, u), min(lowest, u)
            force, origin = hysteresis.peak_oriented_force(
                float(force), step, u, hardening, origin, highest, lowest, float(unloading)
            )
        assert force * check["yield_force"] == pytest.approx(expected, abs=1e-5 * check["yield_force"])
