"""The best factors among the multiples of a step."""

from itertools import combinations, product

import numpy as np

from calibration.forms import Block
from calibration.linearisation import assess
from calibration.problem import Indices
from designs.errors import InputError
from designs.model import Array

_MOST_NEIGHBOURS = 350


def round_to_step(block: Block, indices: Indices, optimum: Array, step: float) -> Array:
    """Search the grid from the nearest multiples, until no neighbour is better.

    The nearest multiples are seldom the best: factors trade off, so one may do better rounded away.
    """
    lowest, highest = np.ceil(block.bounds[0] / step - 1e-9), np.floor(block.bounds[1] / step + 1e-9)
    for (factor, _), low, high in zip(block.labels, lowest, highest, strict=True):
        if low > high:
            raise InputError(
                f"No multiple of {step:g} lies within the bounds of {factor}. Take a finer round_to."
            )
    point, moves = np.clip(np.round(optimum / step), lowest, highest), _moves(len(optimum))
    while True:
        candidates = point + moves
        candidates = candidates[((candidates >= lowest) & (candidates <= highest)).all(axis=1)]
        beta = assess(block, indices, block.factors(candidates * step))
        losses = block.problem.losses(beta, block.rows)[0].sum(axis=(1, 2))
        # Rounded, so that of equally good sets the shortest move wins.
        best = np.lexsort((losses.round(10), block.problem.shortfall(beta, block.rows).round(8)))[0]
        if best == 0:
            return np.asarray(np.round(point * step, 12))
        point = candidates[best]


def _moves(count: int) -> Array:
    """Whole steps to try, the shortest first: a full window where that is small, else up to two at a time."""
    radius = min(int((_MOST_NEIGHBOURS ** (1 / count) - 1) / 2), 5)
    if radius:
        moves = np.array(list(product(range(-radius, radius + 1), repeat=count)), dtype=float)
    else:
        singles = np.vstack([np.eye(count), -np.eye(count)])
        pairs = [a + b for a, b in combinations(singles, 2) if (a + b).any()] if count <= 30 else []
        moves = np.vstack([np.zeros(count), np.ones(count), singles, *pairs])
    return np.asarray(moves[np.argsort(np.abs(moves).sum(axis=1), kind="stable")])
