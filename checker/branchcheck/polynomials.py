"""Sparse polynomials over the rationals. A monomial lists its variables in order, with repeats."""

from collections.abc import Iterable, Sequence
from math import prod

from flint import arb, fmpq

from .failures import expect

Polynomial = dict[tuple[int, ...], fmpq]


def collect(terms: Iterable[tuple[Iterable[int], fmpq]]) -> Polynomial:
    """The sum of the terms."""
    total: Polynomial = {}
    for variables, coefficient in terms:
        monomial = tuple(sorted(variables))
        total[monomial] = coefficient = total.get(monomial, 0) + coefficient
        expect(len(total) <= 5000, "a polynomial has more than 5000 terms")
        expect(coefficient.height_bits() <= 4096, "a coefficient has more than 4096 bits")
    return {monomial: c for monomial, c in total.items() if c != 0}


def derivative(p: Polynomial, variable: int) -> Polynomial:
    terms = ((m, c, m.index(variable)) for m, c in p.items() if variable in m)
    return {m[:i] + m[i + 1 :]: c * m.count(variable) for m, c, i in terms}


def majorant(p: Polynomial, values: Sequence[arb]) -> arb:
    """|P|(values) of Lemma 7."""
    return sum((prod((values[i] for i in m), start=arb(abs(c))) for m, c in p.items()), arb(0))
