"""Which inputs move an output: main effects of a grid, and Sobol indices of a cheap function."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from designs.model import Array
from designs.plans import unit_plan

SOBOL_SAMPLES = 4096
_MOST_SWEEPS = 500


def main_effects(levels: NDArray[np.int_], y: Array) -> tuple[float, list[Array]]:
    """The mean, and what each level of each factor adds to it. `levels` (n, k) counts from 0.

    This is the additive least-squares fit, by backfitting. On a full grid it gives each level's
    mean; where runs are missing it does not lay one factor's effect at another's door, as those
    means would. A level that never occurs gets NaN.
    """
    counts = [np.bincount(column) for column in levels.T]
    effects = [np.zeros(len(count)) for count in counts]
    residual = y - y.mean()
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for column, count, effect in zip(levels.T, counts, effects, strict=True):
            change = np.bincount(column, residual) / np.maximum(count, 1)
            effect += change
            residual = residual - change[column]
            largest = max(largest, np.abs(change).max())
        if largest <= 1e-12 * np.ptp(y):
            break
    centres = [effect[count > 0].mean() for count, effect in zip(counts, effects, strict=True)]
    parts = zip(counts, effects, centres, strict=True)
    return float(y.mean() + sum(centres)), [
        np.where(n > 0, effect - centre, np.nan) for n, effect, centre in parts
    ]


def sobol_indices(function: Callable[[Array], Array], dimensions: int, *, seed: int) -> tuple[Array, Array]:
    """First-order and total indices, each (dimensions,), of a function of points in the unit cube.

    The estimators are Saltelli's (2010) and Jansen's, on Sobol points.
    """
    first, second = np.hsplit(unit_plan("sobol", 2 * dimensions, points=SOBOL_SAMPLES, seed=seed), 2)
    at_first, at_second = function(first), function(second)
    both = np.append(at_first, at_second)
    changes = np.array([function(np.where(axis, second, first)) - at_first for axis in np.eye(dimensions)])
    variance = both.var() or 1.0
    total = np.mean(changes**2, axis=1) / 2 / variance
    alone = np.mean((at_second - both.mean()) * changes, axis=1) / variance
    return np.clip(alone, 0, np.minimum(total, 1)), np.minimum(total, 1)
