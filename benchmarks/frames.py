"""Pushovers against OpenSeesPy, and the strong-column study."""

import os
import tempfile

import numpy as np
import openseespy.opensees as ops

import calibeta as cb
from benchmarks.opensees_frame import opensees_pushover
from benchmarks.timing import best_seconds, example_cost, report, threads
from tests.reference.test_frame import REFERENCE, frame_of
from tests.seismic.frames.samples import plastic_frame


def largest_difference(found, roof, shear):
    """Between our curve and OpenSees's, over the peak shear, as far as both go."""
    both = roof <= found.ultimate_displacement
    ours = np.interp(roof[both], found.roof_displacement, found.base_shear)
    return np.abs(ours - shear[both]).max() / found.max_base_shear


def main():
    ops.logFile(os.devnull, "-noEcho")
    case = next(case for case in REFERENCE["pushover_cases"] if len(case["storeys"]) == 2)
    with threads(1):
        ours = best_seconds(lambda: cb.pushover(frame_of(case)), repeats=200)
    frame = frame_of(case)
    found = cb.pushover(frame)
    theirs = best_seconds(lambda: opensees_pushover(frame, found.pattern, steps=400))
    roof, shear = opensees_pushover(frame, found.pattern, steps=400)
    assert len(roof) == 401, "OpenSees stopped early"
    report("two-storey pushover to 4% drift, model building included", 1e3 * ours, "ms")
    report("the same in OpenSeesPy, 400 steps", 1e3 * theirs, "ms")
    report("speed over OpenSeesPy", theirs / ours, "times", at_least=10)
    report(
        "largest difference between the curves", 100 * largest_difference(found, roof, shear), "%", at_most=1
    )

    differences = []
    for seed in range(12):
        frame = plastic_frame(seed, largest=(4, 3), p_delta=seed % 2 == 1)
        found = cb.pushover(frame)
        differences.append(largest_difference(found, *opensees_pushover(frame, found.pattern)))
    report("the same for 12 random frames, half with P-delta", 100 * max(differences), "%", at_most=1)

    with tempfile.TemporaryDirectory() as folder:
        study = cb.init("strong-column", folder=folder)
        seconds = best_seconds(lambda: cb.run(study))
    report("four ω cases of 1,000 samples, with sections and fragility", seconds, "s", at_most=10)
    report("the same as a command, with its report", example_cost("strong-column")[0], "s", at_most=10)
    report(
        "calibration of ω over three frames, with its report",
        example_cost("omega-calibration", repeats=1)[0],
        "s",
    )
