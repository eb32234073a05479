"""The weights ω_n and the convolution estimates of theory.md, sections 1 and 2."""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul

import flint
from flint import arb, fmpq

from .failures import require


def prepare() -> None:
    """Set up python-flint in this process. Precision decides sharpness only, never soundness."""
    if tuple(map(int, flint.__version__.split(".")[:2])) < (0, 9):
        raise RuntimeError("python-flint is older than 0.9, and has known wrong results")
    flint.ctx.prec = 160


@lru_cache(maxsize=64)
def _decay(q: fmpq, bits: int) -> list[arb]:
    return [arb(max(1, n)) ** -q for n in range(1 << bits)]


def decay(q: fmpq, count: int) -> list[arb]:
    """1/ω_n for 0 ≤ n < count."""
    return _decay(q, count.bit_length())[:count]


def two_sided(terms: Sequence[arb]) -> arb:
    """The sum over ℤ of an even sequence."""
    return terms[0] + 2 * sum(terms[1:], arb(0))


@lru_cache(maxsize=64)
def sup_factor(q: fmpq) -> arb:
    """1 + 2ζ(q), which turns a norm into a bound of the function (Lemma 1)."""
    factor = 1 + 2 * arb(q).zeta()
    require(q > 1 and factor.is_finite(), "q is not above 1")
    return factor


@lru_cache(maxsize=8192)
def psi_row(q: fmpq, n: int) -> arb:
    """An upper bound of Ψ_n (Lemma 2), stopping at K = 3n + 64."""
    if n == 0:
        return sup_factor(2 * q)
    stop = 3 * n + 64
    w = decay(q, n + stop + 1)
    sums = sum(map(mul, w[1:n], w[n - 1 : 0 : -1])) + 2 * sum(map(mul, w[1:], w[n + 1 :]))
    return 2 + (sums + 2 * arb(stop) ** (1 - 2 * q) / (2 * q - 1)) / w[n]


@lru_cache(maxsize=1024)
def psi_from(q: fmpq, first: int) -> arb:
    """An upper bound of Ψ_n for all n ≥ first (Lemma 3 for q ≤ 2, else Lemmas 4 and 2)."""
    limit = 2 * sup_factor(q)
    if q <= 2:
        return limit
    if first < 64:
        return psi_row(q, first).max(psi_from(q, first + 1))

    def h(t: fmpq) -> arb:
        return arb(1 + t) ** -q + arb(1 - t) ** -q - 2

    stop = first // 2
    near = sum(arb(k) ** -q * h(fmpq(k, first)) for k in range(1, stop + 1))
    return limit + 2 * near + h(fmpq(1, 2)) * arb(stop + 1) ** (2 - q) / (2 * stop)


def nu(magnitudes: Sequence[arb], q: fmpq) -> arb:
    """ν(b) of Lemma 5, from |b_0|, |b_1|, ..."""
    return two_sided([b / w for b, w in zip(magnitudes, decay(q, len(magnitudes) + 1)[1:])])
