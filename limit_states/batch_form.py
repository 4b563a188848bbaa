"""FORM for many problems at once, in standard normal space.

Each search is sequential quadratic programming with a damped BFGS update (Nocedal and Wright,
Numerical Optimization, ch. 18). Its first step is that of Hasofer, Lind, Rackwitz and Fiessler.
Every tolerance is a distance in standard space, so the scale of g does not matter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from designs.model import Array

Rows: TypeAlias = NDArray[np.intp]
BatchLimitState: TypeAlias = Callable[[Array, Rows], Array]
"""g(u, rows): points (m, d) and the problem (m,) of each give values (m,). Failure is below zero."""

FARTHEST = 37.0  # Φ(−β) underflows a little beyond
LONGEST_STEP = 6.0
HALVINGS = 14
NUDGES = 4
SAME_POINT = 0.1
CHUNK_NUMBERS = 2**17  # keeps a chunk's stencils and Hessians in cache


class Status(IntEnum):
    """How a search ended."""

    CONVERGED = 0
    ITERATION_LIMIT = 1
    STALLED = 2  # no step helps: a corner, noise, or a g that never reaches zero
    FLAT = 3
    NOT_FINITE = 4
    OUT_OF_REACH = 5  # farther than FARTHEST
    NOT_NEAREST = 6  # the surface is known to pass nearer to the origin
    KNOWN = 7  # on its way to a point already found


@dataclass(frozen=True)
class DesignPoints:
    """One search for each of n problems."""

    beta: Array  # (n,), negative where the origin fails, NaN unless converged
    u: Array  # (n, d), where the search ended
    alpha: Array  # (n, d), unit normal towards failure: u = beta·alpha
    slope: Array  # (n,), length of the gradient of g; d(beta)/dp = (dg/dp)/slope
    status: NDArray[np.int8]  # (n,), of Status
    evaluations: int

    @property
    def converged(self) -> NDArray[np.bool_]:
        return np.asarray(self.status == Status.CONVERGED)


def find_design_points(
    g: BatchLimitState,
    problems: int,
    dimensions: int,
    *,
    starts: Array | None = None,
    tolerance: float = 1e-4,
    step: float = 1e-6,
    max_iterations: int = 100,
    known: Array | None = None,
) -> DesignPoints:
    """One local search for each problem, from the origin or from `starts` (n, d).

    `tolerance` bounds the error of the point; that of beta is about its square. `step` is that of
    the forward differences. A search that fails raises nothing: read `status`. One that comes close
    to its `known` point (n, d; NaN for none) is cut short.
    """
    search = _Search(g, problems, dimensions, starts, tolerance, step)
    search.known = known
    chunk = max(1, CHUNK_NUMBERS // (dimensions * (dimensions + 1)))
    with np.errstate(all="ignore"):
        for first in range(0, problems, chunk):
            search.run(np.arange(first, min(first + chunk, problems)), max_iterations)
    return DesignPoints(search.beta, search.u, search.alpha, search.slope, search.status, search.evaluations)


def gradients(g: BatchLimitState, u: Array, rows: Rows, values: Array, step: float) -> Array:
    """Forward differences (m, d) at points (m, d), where g has the given values."""
    count, dimensions = u.shape
    # Variables vary slowest in memory, so that g reads each as one contiguous column.
    stencil = np.empty((dimensions, dimensions, count))
    stencil[:] = u.T[:, None, :]
    stencil[np.arange(dimensions), np.arange(dimensions)] += step
    shifted = g(stencil.reshape(dimensions, -1).T, np.tile(rows, dimensions))
    return np.asarray((shifted.reshape(dimensions, count) - values).T / step, order="C")


def skew_direction(dimensions: int) -> Array:
    """A unit vector along no axis or diagonal, to break the symmetries that trap a search."""
    direction = np.sin(1.0 + 2.4 * np.arange(dimensions))
    return np.asarray(direction / np.linalg.norm(direction))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", a, b))


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("ijk,ik->ij", matrices, vectors))


class _Search:
    def __init__(
        self, g: BatchLimitState, n: int, d: int, starts: Array | None, tolerance: float, step: float
    ) -> None:
        self._g, self.tolerance, self.step = g, tolerance, step
        self.u = np.zeros((n, d))
        if starts is not None:
            self.u[:] = np.where(np.isfinite(starts), starts, 0)
        self.beta, self.slope, self.alpha = np.full(n, np.nan), np.full(n, np.nan), np.full((n, d), np.nan)
        self.status = np.full(n, Status.ITERATION_LIMIT, dtype=np.int8)
        self.evaluations = 0
        self.known: Array | None = None

    def g(self, u: Array, rows: Rows) -> Array:
        self.evaluations += len(rows)
        return np.array(self._g(u, rows), dtype=float)

    def run(self, rows: Rows, max_iterations: int) -> None:
        u, identity = self.u[rows], np.eye(self.u.shape[1])
        value = self.g(u, rows)
        side = np.sign(self.g(np.zeros_like(u), rows) if u.any() else value)
        value, gradient = self._leave_flat_ground(u, rows, value)
        inverse = np.tile(identity, (len(rows), 1, 1))  # of the Lagrangian's Hessian
        stalls = np.zeros(len(rows), dtype=int)
        for _ in range(max_iterations):
            going = self._record(rows, u, value, gradient, side, stalls)
            if not going.any():
                return
            if not going.all():
                rows, u, value, gradient = rows[going], u[going], value[going], gradient[going]
                side, stalls, inverse = side[going], stalls[going], inverse[going]
            along_u, along_gradient = _times(inverse, u), _times(inverse, gradient)
            multiplier = (value - _dot(gradient, along_u)) / _dot(gradient, along_gradient)
            direction = -along_u - multiplier[:, None] * along_gradient
            moved, value, length = self._line_search(rows, u, value, gradient, direction, multiplier)
            new_gradient = gradients(self.g, moved, rows, value, self.step)
            change = moved - u
            pull = -_dot(moved, new_gradient) / _dot(new_gradient, new_gradient)
            observed = change + pull[:, None] * (new_gradient - gradient)
            expected = -length[:, None] * (u + multiplier[:, None] * gradient)
            _update_inverse(inverse, change, observed, expected)
            # After a short step the quadratic model is not to be trusted: start afresh.
            inverse[length < 0.02] = identity
            stalls = np.where(length == 0, stalls + 1, 0)
            u, gradient = moved, new_gradient
        self._record(rows, u, value, gradient, side, stalls)

    def _leave_flat_ground(self, u: Array, rows: Rows, value: Array) -> tuple[Array, Array]:
        """Values and gradients at the starts, moving in place those that give no direction."""
        gradient = gradients(self.g, u, rows, value, self.step)
        for attempt in range(NUDGES):
            flat = ~gradient.any(axis=1) | ~np.isfinite(gradient).all(axis=1)
            if not flat.any():
                break
            u[flat] += 0.3 * (-2.5) ** attempt * skew_direction(u.shape[1])
            value[flat] = self.g(u[flat], rows[flat])
            gradient[flat] = gradients(self.g, u[flat], rows[flat], value[flat], self.step)
        return value, gradient

    def _record(
        self, rows: Rows, u: Array, value: Array, gradient: Array, side: Array, stalls: Rows
    ) -> NDArray[np.bool_]:
        """Note where each search stands, and tell which go on."""
        slope = np.sqrt(_dot(gradient, gradient))
        alpha, gap = -gradient / slope[:, None], value / slope
        along, radius_squared = _dot(alpha, u), _dot(u, u)
        # Rounding or noise may stop a search just short of the tolerance, with beta long settled.
        tolerance = np.where(stalls > 1, max(self.tolerance, 3e-3), self.tolerance)
        arrived = (np.abs(gap) < tolerance / 10) & (radius_squared - along**2 < tolerance**2)
        status = np.full(len(rows), Status.ITERATION_LIMIT, dtype=np.int8)
        status[stalls > 1] = Status.STALLED
        status[radius_squared > FARTHEST**2] = Status.OUT_OF_REACH
        status[slope == 0] = Status.FLAT
        status[arrived] = Status.CONVERGED
        if self.known is not None:
            apart = u - self.known[rows]
            status[_dot(apart, apart) < SAME_POINT**2] = Status.KNOWN
        status[arrived & (side * along < -tolerance)] = Status.NOT_NEAREST
        status[~np.isfinite(slope)] = Status.NOT_FINITE
        self.u[rows], self.alpha[rows], self.slope[rows], self.status[rows] = u, alpha, slope, status
        self.beta[rows] = np.where(status == Status.CONVERGED, along + gap, np.nan)
        return np.asarray(status == Status.ITERATION_LIMIT)

    def _line_search(
        self, rows: Rows, u: Array, value: Array, gradient: Array, direction: Array, multiplier: Array
    ) -> tuple[Array, Array, Array]:
        """Backtrack on the merit |u|²/2 + c·|g|. Gives points, values and step lengths (0: stuck)."""
        slope_squared, radius_squared = _dot(gradient, gradient), _dot(u, u)
        weight = 2 * np.maximum(np.abs(multiplier), np.sqrt(radius_squared / slope_squared))
        merit = radius_squared / 2 + weight * np.abs(value)
        descent = 0.1 * np.minimum(_dot(u, direction) - weight * np.abs(value), 0)
        length = np.minimum(1, LONGEST_STEP / np.sqrt(_dot(direction, direction)))
        moved, reached = u.copy(), value.copy()

        def rejected(which: Rows, trial: Array) -> tuple[Rows, Array, Array]:
            found = self.g(trial, rows[which])
            gain = _dot(trial, trial) / 2 + weight[which] * np.abs(found) - merit[which]
            good = gain < length[which] * descent[which]
            moved[which[good]], reached[which[good]] = trial[good], found[good]
            return which[~good], trial[~good], found[~good]

        waiting = np.flatnonzero(np.isfinite(direction).all(axis=1))
        length[~np.isfinite(direction).all(axis=1)] = 0
        for _ in range(HALVINGS):
            if not len(waiting):
                break
            waiting, trial, found = rejected(waiting, u[waiting] + length[waiting, None] * direction[waiting])
            # A good step along a curved surface leaves it: bend back before judging (Maratos effect).
            excess = (found - (1 - length[waiting]) * value[waiting]) / slope_squared[waiting]
            bend, stride = excess[:, None] * gradient[waiting], trial - u[waiting]
            near = _dot(bend, bend) < 0.25 * _dot(stride, stride)
            if near.any():
                waiting = np.append(waiting[~near], rejected(waiting[near], (trial - bend)[near])[0])
            length[waiting] /= 2
        length[waiting] = 0
        return moved, reached, length


def _update_inverse(inverse: Array, change: Array, observed: Array, expected: Array) -> None:
    """BFGS update in place, with Powell's damping to keep each matrix positive definite."""
    seen, assumed = _dot(change, observed), _dot(change, expected)
    blend = np.where(seen < 0.2 * assumed, 0.8 * assumed / (assumed - seen), 1.0)[:, None]
    damped = blend * observed + (1 - blend) * expected
    curvature, image = _dot(change, damped), _times(inverse, damped)
    half = ((1 + _dot(damped, image) / curvature)[:, None] * change / 2 - image) / curvature[:, None]
    half[~((curvature > 0) & np.isfinite(half).all(axis=1))] = 0
    correction = np.einsum("ij,ik->ijk", half, change)
    inverse += correction
    inverse += correction.transpose(0, 2, 1)
