"""Bounded quasi-Newton minimisation of the weighted penalty, from several starts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from calibration.forms import Block
from calibration.linearisation import linearise
from calibration.problem import Indices
from designs.errors import AnalysisError
from designs.model import Array

FLOOR_TOLERANCE = 1e-4
_SOFTENING = 1e-2


@dataclass(frozen=True)
class Optimum:
    coefficients: Array
    beta: Array  # (rows, limit states)
    loss: float  # the block's part of the objective
    shortfall: float  # of the worst index below its floor
    converged: bool


def starting_points(block: Block, count: int, seed: int) -> Array:
    """The current factors, then a Latin hypercube over the bounds: (count, coefficients)."""
    rng, (lower, upper) = np.random.default_rng(seed), block.bounds
    strata = np.array([rng.permutation(count - 1) for _ in block.labels]).T
    return np.vstack([block.current, lower + (upper - lower) * (strata + 0.5) / max(count - 1, 1)])


def optimise(block: Block, indices: Indices, starts: Array, *, limits: Array | None = None) -> list[Optimum]:
    """The converged descents from `starts`, the best first. `limits` (2, n) narrow the bounds.

    Where the floors cannot be met, the optimum is the point nearest to meeting them.
    """
    descents = [
        _descend(block, indices, start, block.bounds if limits is None else limits) for start in starts
    ]
    found = [descent for descent in descents if descent.converged]
    if not found:
        raise AnalysisError(
            "The optimiser converged from no start. Narrow the factors' bounds, or raise calibrate.starts.",
            min(descents, key=lambda descent: descent.loss).coefficients,
        )
    return sorted(found, key=lambda one: (round(one.shortfall / FLOOR_TOLERANCE), one.loss))


def _descend(block: Block, indices: Indices, start: Array, limits: Array) -> Optimum:
    problem, rows = block.problem, block.rows
    weight, floors = problem.importance[rows].sum(), problem.everywhere(problem.floors)[rows]
    size = np.maximum(np.abs(block.current), np.ptp(block.bounds, axis=0) / 10)

    @lru_cache(maxsize=4)
    def state(point: bytes) -> tuple[Array, Array]:
        local = linearise(block, indices, np.clip(np.frombuffer(point) * size, *limits))
        return local.beta, local.jacobian(block) * size

    def objective(point: Array) -> tuple[float, Array]:
        # The logarithm has the same minimum, and tames Lind's exponential at a distant start.
        beta, jacobian = state(point.tobytes())
        losses, slopes = problem.losses(beta, rows)
        softened = losses.sum() + _SOFTENING * weight
        return _SOFTENING * 10 * np.log(softened), _SOFTENING * 10 * np.tensordot(slopes, jacobian) / softened

    point = np.clip(start, *limits) / size
    floored = np.isfinite(floors) & np.isfinite(state(point.tobytes())[0])

    def margins(point: Array) -> Array:
        return np.asarray(state(point.tobytes())[0][floored] - floors[floored])

    def margin_slopes(point: Array) -> Array:
        return np.asarray(state(point.tobytes())[1][floored])

    bounds, converged, constraints = (limits / size).T, True, []
    if floored.any():
        point, converged = _reach_floors(margins, margin_slopes, point, bounds)
        constraints = [{"type": "ineq", "fun": margins, "jac": margin_slopes}]
    if not floored.any() or margins(point).min() > -FLOOR_TOLERANCE:
        options = {"ftol": 1e-9, "maxiter": 200 + 20 * len(start)}
        found = minimize(
            objective,
            point,
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options=options,
        )
        point, converged = found.x, bool(found.success)
    beta = state(point.tobytes())[0]
    loss, shortfall = problem.losses(beta, rows)[0].sum(), problem.shortfall(beta, rows)
    return Optimum(np.clip(point * size, *limits), beta, float(loss), float(shortfall), converged)


def _reach_floors(
    margins: Callable[[Array], Array], slopes: Callable[[Array], Array], start: Array, bounds: Array
) -> tuple[Array, bool]:
    """A point that meets every floor, or else the one whose worst shortfall is least."""
    worst = -margins(start).min()
    if worst <= 0:
        return start, True
    last = np.eye(len(start) + 1)[-1]
    lifted = {
        "type": "ineq",
        "fun": lambda both: margins(both[:-1]) + both[-1],
        "jac": lambda both: np.pad(slopes(both[:-1]), ((0, 0), (0, 1)), constant_values=1),
    }
    found = minimize(
        lambda both: (both[-1], last),
        np.append(start, worst),
        jac=True,
        method="SLSQP",
        bounds=[*bounds, (0, None)],
        constraints=lifted,
    )
    return found.x[:-1], bool(found.success)
