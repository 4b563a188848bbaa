"""Start-up, and how time and memory grow at ten times the usual size."""

import numpy as np

from benchmarks.timing import command_cost, example_cost, report


def main():
    report("calibeta --help", min(command_cost("--help")[0] for _ in range(5)), "s", at_most=0.3)
    ninety = np.linspace(0.2, 1.8, 90).round(4).tolist()
    many = "[" + ", ".join(f"{{a = {a:.4f}}}" for a in np.linspace(0.1, 0.8, 80)) + "]"
    cases = {
        "mendoza": {
            "situations": [f"situations.period={ninety}"],
            "records": ["simulation.records=20480"],
            "record length": ["motions.duration=200"],
        },
        "steel": {"situations": [f"situations={many}"]},
    }
    for name, larger in cases.items():
        usual, memory = example_cost(name, repeats=2)
        report(f"{name}: peak memory", memory, "MB")
        for what, settings in larger.items():
            seconds, memory = example_cost(name, *(f"--set={one}" for one in settings), repeats=1)
            report(f"{name}, ten times the {what}: time over the usual", seconds / usual, "times", at_most=11)
            report(f"{name}, ten times the {what}: peak memory", memory, "MB", at_most=1000)
