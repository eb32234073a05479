"""Equations with a small parameter ε, rewritten so that they make sense at ε = 0.

See docs/theory/limits.md. Here ε is the free parameter.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from ..errors import InputError
from .algebra import Algebra, Atom, Polynomial, fraction
from .equations import Equations
from .matrices import kernel
from .variables import Jet

#: A polynomial in ε and 1/ε, by the power of ε.
Laurent = dict[int, Polynomial]


@dataclass(frozen=True)
class Reduction:
    """Row e of `family` is a power of ε times a combination of the model's equations."""

    combination: list[list[Fraction]]
    family: Equations
    #: Whether each row loses its diffusion at ε = 0, and the least power of ε in those diffusions.
    fast: list[bool]
    power: int
    #: The equations at ε = 0, with Q − Q'' for each fast equation Q.
    limit: Equations


def _factor(algebra: Algebra, index: int) -> tuple[Fraction, int]:
    """c and k, for a variable that equals c ε^k."""
    variable = algebra.variables[index]
    if isinstance(variable, Jet):
        return Fraction(1), 1
    (c, powers), *others = algebra.terms(variable.argument)
    if others or variable.function != "inv" or list(powers) != algebra.used(algebra.jet(0)):
        raise InputError("it may enter the equations only through whole powers of itself")
    return 1 / c, -sum(powers.values())


def _laurent(algebra: Algebra, polynomial: Polynomial) -> Laurent:
    parts: Laurent = {}
    for c, powers in algebra.terms(polynomial):
        order, term = 0, algebra.ring.one
        for i, k in powers.items():
            if Jet(0, 0) in algebra.reads[i]:
                factor, power = _factor(algebra, i)
                c, order = c * factor**k, order + power * k
            else:
                term = term * algebra.ring.gens[i] ** k
        parts[order] = parts.get(order, 0) + term * algebra.number(c)
    return {order: part for order, part in parts.items() if part}


def _combination(algebra: Algebra, wholes: list[Polynomial]) -> list[list[Fraction]]:
    """Combinations of the equations in which the leading terms in ε are independent."""
    rows = [[Fraction(i == j) for j in range(len(wholes))] for i in range(len(wholes))]
    while True:
        series = [_laurent(algebra, _combined(algebra, row, wholes)) for row in rows]
        if not all(series):
            raise InputError("a combination of the equations is zero")
        leading = [{(min(x), key): c for key, c in x[min(x)].items()} for x in series]
        keys = sorted(set().union(*leading))
        relations = kernel([[x.get(key, 0) for x in leading] for key in keys], len(wholes))
        if not relations:
            return rows
        factors = {i: fraction(c) for i, c in enumerate(relations[0]) if c}
        rows[max(factors)] = [
            sum((c * column[i] for i, c in factors.items()), Fraction(0)) for column in zip(*rows)
        ]


def _combined(algebra: Algebra, row: list[Fraction], parts: list[Polynomial]) -> Polynomial:
    return sum((algebra.number(c) * p for c, p in zip(row, parts, strict=True)), algebra.ring.zero)


def reduce(equations: Equations) -> Reduction:
    """The family that is regular at ε = 0, and its limit."""
    algebra, zero = equations.algebra, equations.algebra.ring.zero
    if not equations.semilinear or set(equations.orders) != {2} or equations.hosts:
        raise InputError(
            "a limit needs equations of second order with linear diffusion, and no constraint"
        )
    if algebra.jets(equations.length):
        raise InputError("it may not enter the length")

    def second(polynomial: Polynomial) -> Polynomial:
        return algebra.derivative(algebra.derivative(polynomial))

    def shifted(series: Laurent, least: int) -> Polynomial:
        return sum((algebra.jet(0) ** (k - least) * part for k, part in series.items()), zero)

    wholes = [g + second(h) for h, g in zip(equations.diffusion, equations.reaction)]
    combination = _combination(algebra, wholes)
    diffusion, reaction, powers, limit = [], [], [], []
    for row in combination:
        h, g = (
            _laurent(algebra, _combined(algebra, row, list(part)))
            for part in (equations.diffusion, equations.reaction)
        )
        least = min([*h, *g])
        diffusion.append(shifted(h, least))
        reaction.append(shifted(g, least))
        powers.append(min(h) - least)
        limit.append(g.get(least, zero) + second(h[least] if least in h else -g[least]))
    if not any(powers):
        raise InputError(
            "the equations keep their diffusion as it tends to 0, so the limit is an ordinary "
            "state: let a diagram's range reach 0"
        )
    labels = {a: text for a, text in equations.labels.items() if not _holds_epsilon(algebra, a)}
    family = replace(
        equations,
        diffusion=tuple(diffusion),
        reaction=tuple(reaction),
        labels=labels,
        variables=len(algebra.variables),
    )
    return Reduction(
        combination,
        family,
        [power > 0 for power in powers],
        min(power for power in powers if power),
        replace(family, diffusion=(zero,) * len(limit), reaction=tuple(limit), semilinear=False),
    )


def _holds_epsilon(algebra: Algebra, atom: Atom) -> bool:
    return Jet(0, 0) in algebra.jets(atom.argument)
