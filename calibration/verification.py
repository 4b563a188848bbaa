"""A surrogate proposes factors, and the true model corrects it until the two agree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from calibration.forms import Block
from calibration.linearisation import Linearisation, linearise
from calibration.optimiser import Optimum, refine
from calibration.problem import Indices, Rows
from designs.errors import AnalysisError
from designs.model import Array, Columns

AGREEMENT = 0.002  # in the index
_MOST_ROUNDS = 40


@dataclass(frozen=True)
class Verified:
    coefficients: Array
    gaps: tuple[float, ...]  # the largest difference between surrogate and true model, in each round


def corrected(block: Block, surrogate: Indices, true: Linearisation, coefficients: Array) -> Indices:
    """The surrogate, shifted and tilted to touch the true model at `coefficients`.

    A shift alone would settle where the surrogate's slopes balance, which is not the true optimum.
    """
    own = linearise(block, surrogate, coefficients)
    shift, tilts = true.beta - own.beta, true.slopes - own.slopes

    def indices(factors: Columns, rows: Rows) -> Array:
        at = np.searchsorted(block.rows, rows)
        beta: Array = surrogate(factors, rows) + shift[at]
        for name, tilt in zip(block.problem.free, tilts, strict=True):
            beta += tilt[at] * (factors[name] - true.factors[name][at])[:, None]
        return beta

    return indices


def verify(block: Block, surrogate: Indices, truth: Indices, proposed: Optimum) -> Verified:
    """Correct and optimise again, within a trust region that shrinks when a step makes things worse."""
    problem, rows = block.problem, block.rows
    weight, span = problem.importance[rows].sum(), np.ptp(block.bounds, axis=0)

    def merit(beta: Array) -> float:
        return float(
            np.log1p(problem.losses(beta, rows)[0].sum() / weight) + 100 * problem.shortfall(beta, rows)
        )

    point, radius = proposed.coefficients, 1.0
    true = linearise(block, truth, point)
    gaps = [float(np.nanmax(np.abs(true.beta - proposed.beta)))]
    for _ in range(_MOST_ROUNDS):
        limits = np.clip([point - radius * span, point + radius * span], *block.bounds)
        step = refine(block, corrected(block, surrogate, true, point), point, limits=limits)
        there = linearise(block, truth, step.coefficients)
        gaps.append(float(np.nanmax(np.abs(there.beta - step.beta))))
        move = float(np.max(np.abs(step.coefficients - point) / span))
        if gaps[-1] < AGREEMENT and (move < 0.99 * radius or move < 1e-3):
            return Verified(step.coefficients, tuple(gaps))
        if merit(there.beta) < merit(true.beta):
            point, true = step.coefficients, there
        else:
            radius = move / 2
    raise AnalysisError(
        f"After {_MOST_ROUNDS} corrections the surfaces and the true model still differ by {gaps[-1]:.3f}. "
        "Narrow the factors' bounds, or use more records.",
        point,
    )


def sampling_interval(
    block: Block, surrogate: Indices, replicates: Sequence[Indices], optimum: Array
) -> Array:
    """95% limits (2, coefficients) by the jackknife: each replicate leaves out one part of the sample."""
    moved = []
    for replicate in replicates:
        indices = corrected(block, surrogate, linearise(block, replicate, optimum), optimum)
        moved.append(refine(block, indices, optimum).coefficients)
    freedom = len(replicates) - 1
    reach = stdtrit(freedom, 0.975) * np.sqrt(freedom * np.var(moved, axis=0))
    return np.asarray(np.clip([optimum - reach, optimum + reach], *block.bounds))
