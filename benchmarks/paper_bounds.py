"""The radii polynomials of Breden, Lessard and Vanicat (2013), section 3, in plain floats.

Nothing here is rigorous. The formulas and conventions are the paper's, not branchproof's:
u = u_0/2 + Σ u_n cos(nπξ), the convolution carries a factor ½, M = 2m − 1, and the ball is
|d| ≤ r/ρ, |u_n| ≤ r/ω_n^q. Every bound is taken at s = 1.

A point U is the flat vector (d, x_0 … x_{m−1}, y_0 … y_{m−1}, z_0 … z_{m−1}).
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import next_fast_len
from scipy.linalg import lapack

Array = NDArray[np.float64]

A1, A2, B1, B2, R1, R2 = 3.0, 3.0, 1.0, 1.0, 5.0, 2.0
BETA, EPSILON, N = 3.0, 0.01, 1.0
RHO = 10.0
EXCHANGE = 1 / (EPSILON * N)
CONSTANT_STATE = np.array([91 / 64, 13 / 64, 1 / 8])

# f_n = LINEAR u_n − (πn)² (d + EXTRA_DIFFUSION) u_n + ½ Σ_jk HESSIAN[:, j, k] (u_j ∗ u_k)_n
LINEAR = np.array([[R1, 1 / EPSILON, 0], [0, R1 - 1 / EPSILON, 0], [0, 0, R2]])
EXTRA_DIFFUSION = np.array([[0], [BETA * N], [0]])
HESSIAN = -np.array(
    [
        [[2 * A1, A1, B1 + EXCHANGE], [A1, 0, EXCHANGE], [B1 + EXCHANGE, EXCHANGE, 0]],
        [[0, A1, -EXCHANGE], [A1, 2 * A1, B1 - EXCHANGE], [-EXCHANGE, B1 - EXCHANGE, 0]],
        [[0, 0, B2], [0, 0, B2], [B2, B2, 2 * A2]],
    ]
)
# θ_i(u) = THETA[i] · |u|, and LAMBDA is (λ_1, λ_1, λ_2).
THETA = np.array(
    [
        [3 * A1 + B1 + EXCHANGE, A1 + EXCHANGE, B1 + 2 * EXCHANGE],
        [A1 + EXCHANGE, 3 * A1 + B1 + EXCHANGE, B1 + 2 * EXCHANGE],
        [B2, B2, 2 * A2 + 2 * B2],
    ]
)
LAMBDA = THETA.sum(axis=1, keepdims=True)


def modes(point: Array) -> Array:
    """View the cosine coefficients of a point as a 3 × m array."""
    return point[1:].reshape(3, -1)


def flatten(first: float, rows: Array) -> Array:
    """Join the entry for d and a 3 × m array into one vector."""
    return np.concatenate([[first], rows.ravel()])


def resized(point: Array, m: int) -> Array:
    """Truncate a point to m modes, or pad it with zeros."""
    return flatten(point[0], _padded(modes(point), m))


def _padded(rows: Array, length: int) -> Array:
    padded = np.zeros((*rows.shape[:-1], length))
    padded[..., : rows.shape[-1]] = rows[..., :length]
    return padded


def _two_sided(rows: Array) -> Array:
    return np.concatenate([rows[..., :0:-1], rows], axis=-1)


def _kappa(count: int) -> Array:
    return (np.pi * np.arange(count)) ** 2


def _linear(d: float, u: Array) -> Array:
    return LINEAR @ u - _kappa(u.shape[1]) * (d + EXTRA_DIFFUSION) * u


def _bilinear(u: Array, v: Array) -> Array:
    """DQ(u)(v) on the modes n < M."""
    m = u.shape[1]
    length = next_fast_len(2 * m, real=True) * 2
    pair = np.stack([u, v])
    left, right = 2 * np.fft.rfft(pair, length).real - pair[..., :1]
    product = HESSIAN.reshape(3, 9) @ (left[:, None] * right).reshape(9, -1)
    return np.fft.irfft(product)[:, : 2 * m - 1] / 2


def residual(point: Array) -> Array:
    """f(U) on the modes n < M, beyond which it vanishes."""
    u = modes(point)
    f = _bilinear(u, u) / 2
    f[:, : u.shape[1]] += _linear(point[0], u)
    return f


def derivative(point: Array, direction: Array) -> Array:
    """Df(U)(V) on the modes n < M."""
    u, v = modes(point), modes(direction)
    m = u.shape[1]
    df = _bilinear(u, v)
    df[:, :m] += _linear(point[0], v) - direction[0] * _kappa(m) * u
    return df


def jacobian(point: Array, tangent: Array) -> Array:
    """The matrix DF^[m](U): the tangent as first row, then Df^[m](U)."""
    u = modes(point)
    m = u.shape[1]
    kappa = _kappa(m)
    multipliers = HESSIAN @ u / 2
    toeplitz = sliding_window_view(_two_sided(multipliers), m, axis=-1)[:, :, ::-1]
    hankel = sliding_window_view(_padded(multipliers, 2 * m - 1), m, axis=-1)

    matrix = np.empty((3 * m + 1, 3 * m + 1))
    matrix[0] = tangent
    matrix[1:, 0] = (-kappa * u).ravel()
    blocks = matrix[1:, 1:].reshape(3, m, 3, m).transpose(0, 2, 1, 3)
    np.add(toeplitz, hankel, out=blocks)
    blocks[..., 0] /= 2
    n = np.arange(m)
    blocks[:, :, n, n] += LINEAR[:, :, None]
    diagonal = np.arange(1, 3 * m + 1)
    matrix[diagonal, diagonal] -= (kappa * (point[0] + EXTRA_DIFFUSION)).ravel()
    return matrix


def inverse(matrix: Array) -> Array:
    """Invert with getrf and getri, which take fewer operations than numpy.linalg.inv."""
    lu, pivots, _ = lapack.dgetrf(matrix.T)
    transposed, info = lapack.dgetri(lu, pivots, lwork=64 * len(matrix), overwrite_lu=True)
    if info != 0:
        raise np.linalg.LinAlgError("DF is singular")
    return transposed.T


@cache
def _zeta_bound(q: float, terms: int = 10_000) -> float:
    return float(np.sum(np.arange(1.0, terms + 1) ** -q)) + 1 / ((q - 1) * terms ** (q - 1))


def alpha(q: float, big_m: int) -> float:
    """The constant α_M^q of the tail estimate, with K = 10⁴."""
    if q >= 2:
        middle = 4 * math.log(big_m - 2) / big_m + (math.pi**2 - 6) / 3
        gamma = 2 * (big_m / (big_m - 1)) ** q + middle * (2 / big_m + 0.5) ** (q - 2)
    else:
        half, factor = big_m // 2, 2 - (2 / 3) ** q
        chi = q / (2 - q) + q * (q - 1) / (2 * (3 - q)) + q * (q - 1) / (2 * half)
        chi = (chi + factor / half - factor / (q - 1)) / half ** (q - 1)
        gamma = 2 * _zeta_bound(q) + 2 * max(chi, 0)
    return 2 + 2 * _zeta_bound(q) + gamma


@dataclass(frozen=True)
class Space:
    """What depends on q and m alone. Sequences run over n ≤ M unless stated."""

    w: Array  # 1/ω_n^q
    w_two_sided: Array  # 1/ω_n^q for −m < n < M + m − 1
    w1: Array  # W_1, a flat vector over d and n < m
    kappa: Array  # (πn)²
    alpha: float
    quadratic: Array  # the coefficient of r², before |J| is applied


@lru_cache(maxsize=256)
def space(q: float, m: int) -> Space:
    big_m = 2 * m - 1
    k = 3 * big_m
    weights = np.maximum(np.arange(float(k)), 1) ** -q
    w, n, kappa = weights[: big_m + 1], np.arange(big_m), _kappa(big_m + 1)
    both = _two_sided(weights)
    c = np.correlate(_padded(both, len(both) + big_m - 1), both)
    epsilon = 2 / ((q - 1) * (k - 1) ** (q - 1)) * ((k - n) ** -float(q) + (k + n) ** -float(q))
    alpha_m = alpha(q, big_m)
    convolution = np.append(c + epsilon, alpha_m * w[-1])
    return Space(
        w=w,
        w_two_sided=both[k - m : k + big_m + m - 2],
        w1=flatten(1 / RHO, np.tile(w[:m], (3, 1))),
        kappa=kappa,
        alpha=alpha_m,
        quadratic=LAMBDA * convolution / 2 + 2 * kappa * w / RHO,
    )


def _theta(u: Array, s: Space) -> Array:
    """Θ_n^q(u) for n < M, then the bound that replaces it at n = M."""
    rows = [np.convolve(s.w_two_sided, row, "valid") for row in _two_sided(THETA @ np.abs(u))]
    norm = np.max(np.abs(u) / s.w[: u.shape[1]])
    return np.hstack([rows, s.alpha * norm * s.w[-1] * LAMBDA]) / 2


def _through_tail(d: float, kappa: Array, rows: Array) -> Array:
    """Apply |J_n| to the last two axes of rows: three components by the modes of kappa."""
    diagonal = 1 / np.abs(LINEAR.diagonal()[:, None] - kappa * (d + EXTRA_DIFFUSION))
    result = diagonal * rows
    result[..., 0, :] += diagonal[0] * result[..., 1, :] / EPSILON
    return result


def tail_load(point: Array, q: float, m: int) -> float:
    """The largest Z/r, in the norm, of the rows n ≥ m when Δs and r are 0. It must be below 1."""
    s = space(q, m)
    theta = _theta(modes(resized(point, m)), s)
    return float(np.max(_through_tail(point[0], s.kappa[m:], theta[:, m:]) / s.w[m:]))


@dataclass(frozen=True)
class Anchor:
    """The start of a segment with all that is independent of Δs, so that a retry is cheap."""

    point: Array
    tangent: Array
    space: Space
    j: Array
    abs_j: Array
    abs_residual: Array
    a: Array
    b_fixed: Array

    @property
    def m(self) -> int:
        return len(self.point) // 3


def _through_j(abs_j: Array, d: float, s: Space, rows: Array) -> Array:
    """Apply |J| to a 3 × (M + 1) array, and divide each row by its side of the unit ball."""
    m = len(abs_j) // 3
    head = abs_j @ flatten(0, rows[:, :m]) / s.w1
    tail = _through_tail(d, s.kappa[m:], rows[:, m:]) / s.w[m:]
    return np.concatenate([head, tail.ravel()])


def anchor(point: Array, tangent: Array, q: float) -> Anchor:
    """Do the O(m³) work of a segment: one inverse and one matrix product."""
    u = modes(point)
    m = u.shape[1]
    s = space(q, m)
    df = jacobian(point, tangent)
    j = inverse(df)
    abs_j = np.abs(j)
    defect = j @ df
    defect[np.diag_indices_from(defect)] -= 1

    # R̃ on the rows n < m, and Θ(ū) on the others.
    coupling = _theta(u, s)
    coupling[:, 0] = 0
    for row, theta in zip(coupling, THETA @ np.abs(u)):
        row[1:m] = np.convolve(s.w[m:-1], theta[:0:-1])[: m - 1] / 2
    b_fixed = _through_j(abs_j, point[0], s, coupling) - 1
    b_fixed[: len(j)] += np.abs(defect, out=defect) @ s.w1 / s.w1
    a = _through_j(abs_j, point[0], s, s.quadratic)
    return Anchor(point, tangent, s, j, abs_j, np.abs(residual(point)), a, b_fixed)


@dataclass(frozen=True)
class Polynomials:
    """a r² + (b_fixed + b_step) r + c, each row divided by its side of the unit ball.

    The first 3m + 1 rows are those of d and of n < m; the others are those of m ≤ n ≤ M.
    """

    a: Array
    b_fixed: Array
    b_step: Array
    c: Array

    def intervals(self, stretch: float = 1.0) -> tuple[Array, Array]:
        """The ends of each I_n, or (∞, 0) where it is empty.

        With a stretch, predict them for a step that much longer: b_step is of order Δs, c of Δs².
        """
        b, c = self.b_fixed + stretch * self.b_step, stretch**2 * self.c
        discriminant = b * b - 4 * self.a * c
        exists = (b < 0) & (discriminant > 0)
        larger = np.where(exists, np.sqrt(np.abs(discriminant)) - b, 1)
        return np.where(exists, 2 * c / larger, np.inf), np.where(exists, larger / (2 * self.a), 0)


def polynomials(start: Anchor, point: Array, tangent: Array) -> Polynomials:
    """The radii polynomials of the segment from start to point, in O(m²) operations."""
    s, m, d = start.space, start.m, start.point[0]
    delta = point - start.point
    du = modes(delta)

    second = _bilinear(du, du) / 2
    second[:, :m] -= delta[0] * s.kappa[:m] * du
    y = start.abs_residual + np.abs(derivative(start.point, delta)) + np.abs(second)

    z = _theta(du, s) + abs(delta[0]) * s.kappa * s.w
    z[:, :m] += s.kappa[:m] * np.abs(du) / RHO
    b_step = _through_j(start.abs_j, d, s, z)
    b_step[: len(point)] += start.abs_j[:, 0] * (np.abs(tangent - start.tangent) @ s.w1) / s.w1
    c = _through_j(start.abs_j, d, s, _padded(y, 2 * m))
    return Polynomials(start.a, start.b_fixed, b_step, c)


def is_smooth(start: Anchor, point: Array, tangent: Array, r: float) -> bool:
    """Test the hypothesis of the paper's Theorem 5."""
    delta, turn = point - start.point, tangent - start.tangent
    return bool(r * start.space.w1 @ np.abs(turn) + abs(delta @ turn) < delta @ start.tangent)
