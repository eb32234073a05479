"""Where a matrix is singular on its way from P to Q.

(1 − t) P + t Q is singular where P⁻¹(Q − P) has the eigenvalue −1/t. Unlike the sign of a
determinant, this sees two singular points in one step.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgecon, dgetrf, dgetrs

from ..numerics.arrays import Array

#: A singular point is near once an eigenvalue has lost this share of its size in one step.
NEAR = 0.4
#: The eigenvalues and singular values of a large matrix are sought in a subspace of this dimension.
FRAME = 16
#: Below this margin, the straight way from P to Q may be singular where the curved one is not.
DELICATE = 2e-3
#: Singular values belong to different groups if one is so many times the other.
APART = 6.0


class Factorised:
    """A matrix with rows of about equal size. Its *margin* is its reciprocal condition number."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix
        self.lu, self.pivots, _ = dgetrf(matrix)
        self.margin = float(dgecon(self.lu, 1.0, "I")[0]) if np.isfinite(self.lu).all() else 0.0

    def solve(self, right: Array, transposed: bool = False) -> Array:
        """The inverse, or its transpose, times some columns."""
        out: Array = dgetrs(self.lu, self.pivots, right, int(transposed))[0]
        return out

    def weakest(self) -> tuple[Array, Array, Array]:
        """The least singular values, ascending, between their left and their right vectors."""
        right = _frame(len(self.matrix))
        for _ in range(3):
            left = np.linalg.qr(self.solve(right, transposed=True))[0]
            right, triangle = np.linalg.qr(self.solve(left))
        turn, inverses, back = np.linalg.svd(triangle)
        return left @ back.T, 1 / inverses, right @ turn


@dataclass(frozen=True)
class Passage:
    """The t of each singular point with its kernel, the steps to the next, and Q's margin."""

    singular: list[tuple[float, Array]]
    ahead: float
    margin: float


def margin_of(matrix: Array) -> float:
    """The margin of a matrix, once its rows are of equal size."""
    return Factorised(matrix / np.abs(matrix).sum(axis=1, keepdims=True)).margin


def passage(before: Array, after: Array) -> Passage:
    """What lies between two matrices. Raises LinAlgError if the first is singular."""
    sizes = np.maximum(np.abs(before).sum(axis=1), np.abs(after).sum(axis=1))[:, None]
    start, end = Factorised(before / sizes), after / sizes
    singular, ahead = _roots(start, end)
    if start.margin > DELICATE:  # A margin that is not small is as good at one end as at the other.
        return Passage(singular, ahead, start.margin)
    stop = Factorised(end)
    if (singular or ahead < 2) and (aligned := _aligned(start, stop)) is not None:
        singular, ahead = _roots(start, aligned)
    return Passage(singular, ahead, stop.margin)


@lru_cache(maxsize=64)
def _frame(size: int) -> Array:
    return np.random.default_rng(0).standard_normal((size, min(size, FRAME)))


def _dominant(start: Factorised, difference: Array) -> tuple[Array, Array]:
    """Eigenpairs of P⁻¹(Q − P), with all the large ones among them."""
    if len(difference) > 5 * FRAME:
        frame, sizes = _frame(len(difference)), np.eye(FRAME) / np.sqrt(FRAME)
        for power in range(2, 7, 2):
            frame, triangle = np.linalg.qr(
                start.solve(difference @ start.solve(difference @ frame))
            )
            sizes = triangle @ sizes
            # On a random frame, this estimates the norm of the power.
            if np.linalg.norm(sizes) < NEAR**power / 2:
                return np.zeros(0), frame[:, :0]
        values, vectors = np.linalg.eig(frame.T @ start.solve(difference @ frame))
        if np.sort(np.abs(values))[FRAME // 4] < 0.2:
            return values, frame @ vectors
    change = start.solve(difference)
    if np.linalg.norm(np.linalg.matrix_power(change, 8)) < NEAR**8:
        return np.zeros(0), change[:, :0]
    values, vectors = np.linalg.eig(change)
    return values, vectors


def _roots(start: Factorised, end: Array) -> tuple[list[tuple[float, Array]], float]:
    values, vectors = _dominant(start, end - start.matrix)
    singular, ahead = [], np.inf
    for value, vector in zip(values, vectors.T, strict=True):
        # Rounding may turn a double eigenvalue into a pair that is not quite real.
        if value.real <= -1 and abs(value.imag) < -0.05 * value.real:
            singular.append((-1 / value.real, vector.real))
        elif -1 < value.real < -NEAR and abs(value.imag) < -0.3 * value.real:
            ahead = min(ahead, -1 / value.real - 1)
    return singular, ahead


def _aligned(start: Factorised, stop: Factorised) -> Array | None:
    """Q, turned so that it is nearly singular in the same directions as P; None if there are none.

    A front's kernel turns as the front sharpens. On the straight way from P to Q that moves its
    eigenvalue by the square of the angle, which may be far more than the eigenvalue itself.
    """
    (left, values, right), (new_left, new_values, new_right) = start.weakest(), stop.weakest()
    gaps = np.minimum(values[1:] / values[:-1], new_values[1:] / new_values[:-1])
    count = 0
    for end in map(int, 1 + np.flatnonzero(gaps[: FRAME - 4] > APART)):
        group = slice(count, end)
        pairs = (left, new_left), (right, new_right)
        turns = [np.linalg.svd(new[:, group].T @ old[:, group]) for old, new in pairs]
        if min(cosines.min() for _, cosines, _ in turns) < 0.8:
            continue
        for (_, new), (first, _, second) in zip(pairs, turns, strict=True):
            new[:, group] = new[:, group] @ first @ second
        count = end
    if not count:
        return None
    matrix = stop.matrix + stop.matrix @ (new_right - right)[:, :count] @ right[:, :count].T
    out: Array = matrix + left[:, :count] @ ((new_left - left)[:, :count].T @ matrix)
    return out
