"""Which variables multiply which, once some components vanish: all that mode sets depend on."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from .algebra import Algebra, Atom, Polynomial, fraction
from .equations import Equations
from .variables import Jet

#: The power of each variable, by its index in the algebra.
Monomial = dict[int, int]

#: Where a function has a rational value, and that value.
_EXACT = {"exp": (0, 1), "log": (1, 0), "sin": (0, 0), "cos": (0, 1), "sinh": (0, 0)}
_EXACT |= {"cosh": (0, 1), "tanh": (0, 0)}


@dataclass(frozen=True)
class Supports:
    """The monomials that are left in each equation, and in the argument of each function."""

    equations: list[list[Monomial]]
    arguments: dict[int, list[Monomial]]
    #: For each component, those of the sum and of the difference of each pair of conditions.
    pairs: list[list[tuple[list[Monomial], list[Monomial]]]]
    offsets: list[list[Monomial]]


def _exact(function: str, argument: Fraction) -> Fraction | None:
    if function == "inv":
        return 1 / argument if argument else None
    if function == "name":
        return argument
    place, value = _EXACT.get(function, (None, 0))
    return Fraction(value) if argument == place else None


def _monomials(algebra: Algebra, polynomial: Polynomial) -> list[Monomial]:
    return [powers for _, powers in algebra.terms(polynomial)]


def _vanishes(algebra: Algebra, polynomial: Polynomial, divisors: dict[int, Polynomial]) -> bool:
    """Whether a polynomial is zero once each P · (1/P) is cancelled, the last inverse first."""
    for i, divisor in sorted(divisors.items(), reverse=True):
        parts = polynomial.by_powers(i)
        cleared = (part * divisor ** (max(parts) - k) for k, part in parts.items())
        polynomial = sum(cleared, algebra.ring.zero)
    return not polynomial


@lru_cache(maxsize=256)
def supports(equations: Equations, vanishing: frozenset[Jet]) -> Supports:
    """The structure of the equations when these jets are zero (Lemmas 46 and 100)."""
    algebra, framed = equations.algebra, equations.model.frame is not None
    known: list[tuple[Polynomial, Polynomial]] = []
    arguments: dict[int, list[Monomial]] = {}
    seen: dict[Atom, Polynomial] = {}
    divisors: dict[int, Polynomial] = {}

    def reduced(polynomial: Polynomial) -> Polynomial:
        return polynomial.compose(known) if known else polynomial

    def left_of(polynomial: Polynomial) -> list[Monomial]:
        polynomial = reduced(polynomial)
        cancels = framed and _vanishes(algebra, polynomial, divisors)
        return [] if cancels else _monomials(algebra, polynomial)

    for i, variable in enumerate(algebra.variables[: equations.variables]):
        value, generator = Fraction(0) if variable in vanishing else None, algebra.ring.gens[i]
        if isinstance(variable, Atom):
            argument = reduced(variable.argument)
            arguments[i] = _monomials(algebra, argument)
            if argument.is_constant:
                value = _exact(variable.function, fraction(argument.leading))
            first = seen.setdefault(Atom(variable.function, argument), generator)
            if framed and value is None and first != generator:
                known.append((generator, first))
            elif variable.function == "inv":
                divisors[i] = argument
        if value is not None:
            known.append((generator, algebra.number(value)))
    parts = zip(equations.diffusion, equations.reaction, strict=True)
    return Supports(
        [left_of(h) + left_of(g) for h, g in parts],
        arguments,
        [[(left_of(b + a), left_of(b - a)) for a, b in pairs] for pairs in equations.pairs],
        [_monomials(algebra, reduced(offset)) for offset in equations.offsets],
    )
