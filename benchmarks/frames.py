"""Pushovers against OpenSeesPy, and the strong-column study."""

import os
import tempfile
from dataclasses import replace
from functools import partial

import numpy as np
import openseespy.opensees as ops

import calibeta as cb
from benchmarks.opensees_frame import curve_difference, opensees_pushover
from benchmarks.opensees_interaction import interaction_differences
from benchmarks.timing import best_seconds, example_cost, report, threads
from tests.reference.test_frame import REFERENCE, frame_of
from tests.seismic.frames.samples import concrete_frame, plastic_frame

BATCH = 1000


def quickest_peer(frame, found, *, stride):
    """(seconds, steps) of the quickest OpenSees run whose curve, corners included, is within 1%."""
    runs = []
    for steps in range(10, 210, 10):
        run = partial(opensees_pushover, frame, found.pattern, steps=steps, stride=stride)
        roof, shear = run()
        corners = np.interp(found.roof_displacement, roof, shear) - found.base_shear
        if max(np.abs(corners).max() / found.max_shear, curve_difference(found, roof, shear)) < 0.01:
            runs.append((best_seconds(run, repeats=10), len(roof) - 1))
    return min(runs)


def speed():
    case = next(case for case in REFERENCE["pushover_cases"] if len(case["storeys"]) == 2)
    frame, factors = frame_of(case), np.linspace(0.8, 1.2, BATCH)
    batch = frame.with_members([replace(m, strength=m.strength * factors) for m in frame.members()])
    with threads(1):
        ours = best_seconds(lambda: cb.pushover(frame_of(case)), repeats=5000)  # as long as the peer is timed
        each = best_seconds(lambda: cb.frame_response(batch)) / BATCH
    report("two-storey pushover to 4% drift, model building included", 1e3 * ours, "ms")
    report(f"the same, each of {BATCH:,} samples in one call", 1e3 * each, "ms")
    equal, steps = quickest_peer(frame, cb.pushover(frame), stride=False)
    report(f"OpenSeesPy in {steps} equal steps, its quickest within 1%", 1e3 * equal, "ms")
    report("speed over it", equal / ours, "times", at_least=10)
    strided, steps = quickest_peer(frame, cb.pushover(frame), stride=True)
    report(f"OpenSeesPy in {steps} steps, with the plateau in one", 1e3 * strided, "ms")
    report("speed over it", strided / ours, "times")
    report("speed over it, for samples", strided / each, "times")


def accuracy():
    differences = []
    for seed in range(12):
        frame = plastic_frame(seed, largest=(4, 3), p_delta=seed % 2 == 1)
        found = cb.pushover(frame)
        differences.append(curve_difference(found, *opensees_pushover(frame, found.pattern)))
    report("curves of 12 random frames against OpenSeesPy", 100 * max(differences), "%", at_most=1)
    frames = (
        concrete_frame(seed, largest=(4, 2), hardening=seed % 2 == 0, p_delta=seed % 4 > 1)
        for seed in range(12)
    )
    curves, ends = np.max(
        [interaction_differences(f.with_materials(ultimate_strain=0.005)) for f in frames], 0
    )
    report("the same for 12 concrete frames, with interaction", 100 * curves, "%", at_most=1)
    report("their displacement at the first hinge's rotation capacity", 100 * ends, "%")


def main():
    ops.logFile(os.devnull, "-noEcho")
    speed()
    accuracy()
    with tempfile.TemporaryDirectory() as folder:
        study = cb.init("strong-column", folder=folder)
        seconds = best_seconds(lambda: cb.run(study))
    report("four ω cases of 1,000 samples, with sections and fragility", seconds, "s", at_most=10)
    report("the same as a command, with its report", example_cost("strong-column")[0], "s", at_most=10)
    seconds = example_cost("omega-calibration", repeats=1)[0]
    report("calibration of ω over three frames, with its report", seconds, "s")
