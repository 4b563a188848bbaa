"""Response spectra against eqsig at equal accuracy, and the cost of ten times the record."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from eqsig.sdof import pseudo_response_spectra

import calibeta as cb
from benchmarks.timing import best_seconds, report, threads

PERIODS = np.geomspace(0.05, 10, 100)
DT = 0.02
TOLERANCE = 0.005  # both programs must come this close to the converged spectrum, at every period


def motion(points):
    """Decaying noise with content up to the Nyquist frequency: the hard case for peaks between samples."""
    rise = np.linspace(0, 8, points)
    return np.random.default_rng(1).standard_normal(points) * rise * np.exp(-rise)


def eqsig_spectrum(samples, refinement):
    """eqsig seeks peaks at samples only, and gives the PGA below six steps: it needs a finer record."""
    fine = np.interp(
        np.arange((len(samples) - 1) * refinement + 1) / refinement, np.arange(len(samples)), samples
    )
    return pseudo_response_spectra(fine, DT / refinement, PERIODS, 0.05)[2] / 9.80665


def against_eqsig():
    record = cb.Record(motion(2000), DT)
    converged = eqsig_spectrum(record.acceleration, 64)

    def error(spectrum):
        return np.abs(spectrum / converged - 1).max()

    refinement = next(k for k in range(1, 65) if error(eqsig_spectrum(record.acceleration, k)) <= TOLERANCE)
    ours = best_seconds(lambda: cb.response_spectrum(record, PERIODS), repeats=20)
    theirs = best_seconds(lambda: eqsig_spectrum(record.acceleration, refinement))
    unrefined = best_seconds(lambda: eqsig_spectrum(record.acceleration, 1))
    report("100-period spectrum of 2,000 points, one core", 1e3 * ours, "ms")
    report(
        "  its largest error",
        100 * error(cb.response_spectrum(record, PERIODS)),
        "%",
        at_most=100 * TOLERANCE,
    )
    report(f"eqsig, with the {refinement} substeps that bring it within {TOLERANCE:.1%}", 1e3 * theirs, "ms")
    report("  times as fast as eqsig at equal accuracy", theirs / ours, at_least=10)
    report("eqsig's largest error without substeps", 100 * error(eqsig_spectrum(record.acceleration, 1)), "%")
    report("  times as fast as that", unrefined / ours)


def read_and_measure(path):
    """Seconds and peak memory (MB) to read a record, measure it and compute its spectrum."""

    def work():
        record = cb.read_record(path)
        return cb.record_measures(record), cb.response_spectrum(record, PERIODS)

    seconds = best_seconds(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def growth():
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("at2", "csv"):
            paths = {points: Path(folder) / f"{points}.{suffix}" for points in (20_000, 200_000)}
            for points, path in paths.items():
                cb.write_record(cb.Record(motion(points), DT), path)
            (short, _), (long, memory) = map(read_and_measure, paths.values())
            report(f"{suffix} file of 200,000 points: read, measures and spectrum", long, "s")
            report("  over the time for 20,000 points", long / short)
            report("  peak memory", memory, "MB")


def main():
    with threads(1):
        against_eqsig()
        growth()


if __name__ == "__main__":
    main()
