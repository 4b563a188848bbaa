"""Sweeps against separate runs, their memory, and active learning against sampling."""

import tempfile

import calibeta as cb
from benchmarks.timing import command_cost, report

TARGET = "limit_states.collapse.target_beta"
FOUR_BRANCH = (
    "min(3 + 0.1*(x1 - x2)^2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))",
    2.2228e-3,  # its published pf
)


def mendoza_targets(folder):
    targets = [f"{2.7 + 0.03 * step:.2f}" for step in range(20)]
    command_cost("run", "mendoza.toml", "--out", "compiled", folder=folder)
    separate = sum(
        command_cost("run", "mendoza.toml", "--set", f"{TARGET}={target}", "--out", "one", folder=folder)[0]
        for target in targets
    )
    swept, _ = command_cost(
        "sweep", "mendoza.toml", "--vary", f"{TARGET}={','.join(targets)}", "--out", "targets", folder=folder
    )
    report("Mendoza, 20 targets: separate runs", separate, "s")
    report("Mendoza, 20 targets: one sweep", swept, "s")
    report("  the sweep's share of that time", swept / separate, at_most=1 / 3)


def steel(folder):
    def cost(points):
        vary = (
            "--vary",
            "limit_states.yielding.target_beta=4:5:10",
            "--vary",
            f"variables.Q.std=0.3:0.5:{points // 10}",
        )
        return command_cost("sweep", "steel.toml", *vary, "--out", f"steel{points}", folder=folder)

    (_, small), (seconds, large) = cost(100), cost(1000)
    report("steel.toml, 1,000 points", seconds, "s", at_most=60)
    report("  again, from the store", cost(1000)[0], "s")
    report("  peak memory of the largest process, 100 points", small, "MB")
    report("  peak memory of the largest process, 1,000 points", large, "MB")
    report("  their ratio", large / small, at_most=1.1)


def active_learning():
    formula, pf = FOUR_BRANCH
    variables = cb.Variables(x1=cb.normal(mean=0, std=1), x2=cb.normal(mean=0, std=1))
    results = [cb.active_learning(formula, variables, seed=seed) for seed in range(1, 11)]
    report(
        "Active learning, four-branch: worst error in pf, 10 seeds",
        max(100 * abs(r.pf / pf - 1) for r in results),
        "%",
        at_most=5,
    )
    report("  most evaluations", max(r.evaluations for r in results), at_most=150)


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("mendoza", "steel"):
            cb.init(name, folder=folder)
        mendoza_targets(folder)
        steel(folder)
    active_learning()
