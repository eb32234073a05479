"""The weights ω_n, and the convolution estimates of Lemmas 1 to 5."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from operator import mul

from flint import arb, fmpq

from ..arithmetic import Series
from ..failures import require

FAR_ROWS = 64  # Lemma 4 is used from this row on
SINGLE_ROWS = 512  # Lemma 2 is used up to this row
RUN = 16  # so many ψ_n are found together


def decay(q: fmpq, count: int) -> list[arb]:
    """1/ω_n for 0 ≤ n < count."""
    doublings = (count - 1).bit_length()
    return decay_table(q, 2**doublings)[:count]


@lru_cache(maxsize=64)
def decay_table(q: fmpq, count: int) -> list[arb]:
    return [arb(max(1, n)) ** -q for n in range(count)]


def two_sided(terms: Sequence[arb]) -> arb:
    """The sum over ℤ of an even sequence."""
    return terms[0] + 2 * sum(terms[1:], arb(0))


def sum_of_products(xs: Sequence[arb], ys: Sequence[arb]) -> arb:
    if len(xs) != len(ys):
        raise ValueError("the factors differ in number")
    return sum(map(mul, xs, ys), arb(0))


@lru_cache(maxsize=64)
def sup_factor(q: fmpq) -> arb:
    """Lemma 1: 1 + 2ζ(q), which turns a norm into a bound of the function."""
    factor = 1 + 2 * arb(q).zeta()
    require(q > 1 and factor.is_finite(), "q is not above 1")
    return factor


@lru_cache(maxsize=8192)
def psi_row(q: fmpq, n: int) -> arb:
    """Lemma 2: an upper bound of Ψ_n."""
    if n == 0:
        return sup_factor(2 * q)  # 1 + 2ζ(2q)
    K = 3 * n + 64  # where the last sum of (1) is stopped. Any K ≥ 1 is sound.
    fall = decay(q, n + K + 1)
    middle = sum_of_products(fall[1:n], fall[n - 1 : 0 : -1])
    outer = sum_of_products(fall[1 : K + 1], fall[n + 1 :])
    remainder = arb(K) ** (1 - 2 * q) / (2 * q - 1)
    return 2 + (middle + 2 * outer + 2 * remainder) / fall[n]


def psi_limit(q: fmpq) -> arb:
    """2 + 4ζ(q). By Lemma 3 it bounds every Ψ_n, if q ≤ 2."""
    return 2 * sup_factor(q)


def psi_far(q: fmpq, first: int) -> arb:
    """Lemma 4: an upper bound of Ψ_n for all n ≥ first, if q ≥ 2 and first ≥ 2."""

    def H(t: fmpq) -> arb:
        return arb(1 + t) ** -q + arb(1 - t) ** -q - 2

    K = first // 2
    values = [H(fmpq(k, first)) for k in range(1, K + 1)]
    near = sum_of_products(values, decay(q, K + 1)[1:])
    rest = H(fmpq(1, 2)) * arb(K + 1) ** (2 - q) / (2 * K)
    return psi_limit(q) + 2 * near + rest


@lru_cache(maxsize=1024)
def psi_from(q: fmpq, first: int) -> arb:
    """ψ_{≥first}: an upper bound of Ψ_n for all n ≥ first."""
    if q <= 2:
        return psi_limit(q)
    if first >= FAR_ROWS:
        return psi_far(q, first)
    return psi_row(q, first).max(psi_from(q, first + 1))


def alpha(q: fmpq) -> arb:
    """α: an upper bound of every Ψ_n."""
    return psi_from(q, 0)


def psi(q: fmpq, n: int) -> arb:
    """ψ_n: an upper bound of Ψ_n."""
    if n > SINGLE_ROWS:
        return psi_from(q, SINGLE_ROWS)
    return psi_row(q, n).min(alpha(q))


def psis(q: fmpq, count: int) -> list[arb]:
    """ψ_n for 0 ≤ n < count."""
    runs = (psi_run(q, start) for start in range(0, count, RUN))
    return list(chain.from_iterable(runs))[:count]


@lru_cache(maxsize=4096)
def psi_run(q: fmpq, start: int) -> list[arb]:
    return [psi(q, n) for n in range(start, start + RUN)]


def nu(q: fmpq, b: Series) -> arb:
    """Lemma 5: ν(⟨b⟩) = Σ_k ⟨b⟩_k (1 + |k|)^q."""
    weights = nu_weights(q, 2 ** b.modes.bit_length())
    sizes = b.sizes()
    return sum((weights[k] * sizes[k] for k in b.support), arb(0)) * abs(b.unit)


@lru_cache(maxsize=64)
def nu_weights(q: fmpq, count: int) -> list[arb]:
    """What the modes ±k weigh together in ν, for k < count."""
    fall = decay(q, count + 1)
    return [(2 if k else 1) / fall[1 + k] for k in range(count)]
