"""The equations of the four systems, and their mode sets (theory.md, section 3)."""

from math import gcd
from typing import Any

from flint import fmpq

from .equations import Model
from .failures import require
from .polynomials import Polynomial, collect, derivative

SCALARS = {"state": 0, "plain": 1, "window": 2, "crossing": 2}
ModeSet = list[int] | None  # [o, k] for o + kℤ, or None for the empty set


def within(offset: int, step: int, modes: ModeSet) -> bool:
    """Whether offset + step ℤ lies in the set."""
    return modes is not None and gcd(offset - modes[0], step, modes[1]) == modes[1]


def variation(p: Polynomial, size: int, orders: int) -> Polynomial:
    """(P(u + a v) − P(u))/a by Taylor's formula, to `orders` terms. The variables: λ, a, u, v."""
    total: Polynomial = {}
    for k in range(orders):
        slopes = [(u + size, derivative(p, u)) for u in range(2, 2 + size)]
        p = collect(((*m, v), c / (k + 1)) for v, slope in slopes for m, c in slope.items())
        total = collect([*total.items(), *((m + (1,) * k, c) for m, c in p.items())])
    return total


def equations(model: Model, raw: dict[str, Any]) -> tuple[list[Polynomial], list[Polynomial]]:
    """g and h, with 0 in the scalars' places. The variables are the unknowns, and then φ."""
    kind, size = raw["kind"], len(model.g)
    scalars = SCALARS[kind]

    def extend(ps: list[Polynomial]) -> list[Polynomial]:
        ps = [{tuple(i and i - 1 + scalars for i in m): c for m, c in p.items()} for p in ps]
        second = [variation(p, size, 1 if kind == "window" else 16) for p in ps if scalars == 2]
        return [{} for _ in range(scalars)] + ps + second

    g, h = extend(model.g), extend(model.h)
    if kind == "window":
        g[2 + size + raw["forcing"][0]][1, len(g)] = fmpq(1)
    return g, h


def require_closure(p: Polynomial, target: ModeSet, sets: list[ModeSet]) -> None:
    """The hypothesis of Lemma 9, for one polynomial."""
    for monomial in p:
        factors = [modes for i in monomial if (modes := sets[i]) is not None]
        offset, step = sum(o for o, _ in factors), gcd(*(k for _, k in factors))
        closed = len(factors) < len(monomial) or within(offset, step, target)
        require(closed, "the equations do not keep the parent sets (Lemma 9)")
