"""The loss simulation and the bridge example."""

import calibeta as cb
from benchmarks.timing import best_seconds, example_cost, report
from tests.reference.test_fragility import CASES, loss_case


def main():
    case = CASES["component_loss"]
    damage = loss_case(case)
    seconds = best_seconds(lambda: cb.simulate_loss(damage, 1.0, realisations=500_000))
    report("500,000 realisations of the reference loss case", seconds, "s", at_most=0.5)
    tenfold = best_seconds(lambda: cb.simulate_loss(damage, 1.0, realisations=5_000_000), repeats=1)
    report("ten times as many, over that time", tenfold / seconds, "times")
    seconds, memory = example_cost("bridge")
    report("bridge example: three alternatives, with the report", seconds, "s", at_most=15)
    report("its peak memory", memory, "MB")


if __name__ == "__main__":
    main()
