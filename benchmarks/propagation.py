"""Samples of the two-storey building, nonlinear shear buildings and spectrum-compatible suites."""

import tempfile

import numpy as np

import calibeta as cb
from benchmarks.timing import best_seconds, command_cost, example_cost, report, threads

# As long as El Centro 1940, which the paper uses: 2,688 points at 0.02 s.
RECORD = cb.Record(np.random.default_rng(1).normal(0, 0.5, 2688), 0.02)
MASS, STIFFNESS, STRENGTH = [5e4, 5e4, 4e4], [8e7, 6.5e7, 4.5e7], [1e5, 8e4, 5e4]
OPENSEES_SUBSTEPS = 8


def two_storey(m1, m2, k1, k2):
    drift = cb.ShearBuilding(mass=[m1, m2], stiffness=[k1, k2], height=3).response(RECORD).drift
    return {"drift_1": drift[0], "drift_2": drift[1]}


def yielding(runs):
    building = cb.ShearBuilding(
        mass=MASS, stiffness=STIFFNESS, height=3, yield_force=STRENGTH, hardening=0.03
    )
    return building.response(RECORD, scale=np.ones(runs))


def opensees_roof_peak():
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for floor, (mass, stiffness, strength) in enumerate(zip(MASS, STIFFNESS, STRENGTH, strict=True), 1):
        ops.node(floor, 0.0, "-mass", mass)
        ops.uniaxialMaterial("Steel01", floor, strength, stiffness, 0.03)
        ops.element("zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1, "-doRayleigh", 1)
    first, _, third = np.sqrt(cb.ShearBuilding(mass=MASS, stiffness=STIFFNESS, height=3).modes.eigenvalues)
    ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.1 / (first + third), 0.0)
    ops.timeSeries("Path", 1, "-dt", RECORD.dt, "-values", *RECORD.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 30)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        ops.recorder("EnvelopeNode", "-file", f"{folder}/roof", "-node", 3, "-dof", 1, "disp")
        ops.analyze((RECORD.points - 1) * OPENSEES_SUBSTEPS, RECORD.dt / OPENSEES_SUBSTEPS)
        ops.wipe()
        return np.loadtxt(f"{folder}/roof")[-1]


def main():
    means = {"m1": 196_133, "m2": 98_066.5, "k1": 196_133e3, "k2": 98_066.5e3}
    variables = cb.Variables({name: cb.normal(mean=mean, cov=0.1) for name, mean in means.items()})
    seconds = best_seconds(lambda: cb.propagate(two_storey, variables, method="monte-carlo", samples=1000))
    report("Two-storey building, 1,000 samples, 2,688 points", seconds, "s", at_most=0.5)

    with threads(1):
        ours = best_seconds(lambda: yielding(100)) / 100
    report("Yielding three-storey building, one run on one core", 1e3 * ours, "ms")
    report("  speed over OpenSeesPy", best_seconds(opensees_roof_peak, 2) / ours, "times")
    difference = yielding(1).displacement[2, 0] / opensees_roof_peak() - 1
    report("  difference in the roof's peak", 100 * abs(difference), "%")

    target = cb.eurocode_8(ag=0.25, ground="B")
    seconds = best_seconds(lambda: cb.compatible_suite(target, seed=1), 1)
    report("Compatible suite of 30, with its check on 1,000 records", seconds, "s")
    report("Example two-storey, with its report", example_cost("two-storey", repeats=2)[0], "s")

    with tempfile.TemporaryDirectory() as folder:
        cb.init("two-storey", folder=folder)
        for samples in (10_000, 100_000):
            arguments = ("run", "two-storey.toml", "--out", "out", "--set", f"samples={samples}")
            seconds, megabytes = command_cost(*arguments, folder=folder)
            report(f"  with two samples of {samples:,}: time", seconds, "s")
            report(f"  with two samples of {samples:,}: memory", megabytes, "MB")


if __name__ == "__main__":
    main()
