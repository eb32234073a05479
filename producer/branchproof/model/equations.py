"""A model's equations, expanded and put in the form g + h'' = 0 (docs/theory/wider.md)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..errors import InputError
from . import matrices
from .algebra import Algebra, Atom, Polynomial, fraction
from .expansion import Expanded, Expander, is_even
from .problem import Model
from .variables import MEAN, Jet

Values = tuple[tuple[str, Fraction], ...]
Pairs = list[tuple[Polynomial, Polynomial]]


@dataclass(frozen=True, eq=False)
class Equations:
    """Equation e is reaction[e] + (diffusion[e])'' = 0, with derivatives in θ = πξ/L.

    In a semilinear system `diffusion` holds the highest derivatives, whose coefficients are
    constant in space. In any other it is zero, and `reaction` is the whole equation.
    """

    source: tuple[Model, Values, str | None]
    algebra: Algebra
    diffusion: tuple[Polynomial, ...]
    reaction: tuple[Polynomial, ...]
    #: The order of each component.
    orders: tuple[int, ...]
    semilinear: bool
    length: Polynomial
    #: The combinations of the equations that are whole derivatives.
    laws: list[list[Any]]
    #: The equation to which each of the model's constraints is added.
    hosts: tuple[int, ...]
    #: The divisors, and the arguments of logarithms and roots, as they were typed.
    labels: Mapping[Atom, str]
    #: How many of the algebra's variables belong to these equations. Systems add more.
    variables: int
    #: For each component, its boundary conditions G^L and G^R in pairs. Empty in cosines.
    pairs: tuple[tuple[tuple[Polynomial, Polynomial], ...], ...] = ()
    #: The offsets of the frame, if there is one.
    offsets: tuple[Polynomial, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _expand, self.source

    @property
    def model(self) -> Model:
        """The model as it was typed, with its frame."""
        return self.source[0]

    @property
    def lifts(self) -> tuple[int, ...]:
        """For each component, the highest derivative that may enter a product."""
        return tuple(order - 2 * self.semilinear for order in self.orders)

    @property
    def leading(self) -> list[list[Polynomial]]:
        """The matrix of the coefficients of the highest derivatives."""
        tops = [Jet(i, lift) for i, lift in enumerate(self.lifts, 1)]
        parts = self.diffusion if self.semilinear else self.reaction
        return [[self.algebra.partial(part, top) for top in tops] for part in parts]


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"model.{place}: {error}") from None


def expand(model: Model, parameters: Mapping[str, Fraction], free: str | None) -> Equations:
    """Expand the model exactly. `free` stays a variable even if `parameters` gives it a value."""
    return _expand(model, tuple(sorted(parameters.items())), free)


@lru_cache(maxsize=64)
def _expand(model: Model, values: Values, free: str | None) -> Equations:
    expander = Expander(model, dict(values), free)
    algebra = expander.algebra
    with _at("length"):
        length = expander.set_length(model.length_text)
    offsets = expander.set_frame(model.frame) if model.frame else []
    expanded = []
    for name, text in zip(model.components, model.equations, strict=True):
        with _at(f"equations.{name}"):
            expanded.append(_equation(expander, text, even=not model.boundary))
    whole = [equation.value for equation in expanded]
    jets = frozenset().union(*map(algebra.jets, whole))
    orders = tuple(
        max((z.order + z.order % 2 for z in jets if z.unknown == i), default=0)
        for i in range(1, len(whole) + 1)
    )
    with _at("constraints"):
        laws, pivots = _conservation_laws([equation.rest for equation in expanded])
        hosts = _hosts(model, pivots)
        for host, sides in zip(hosts, model.constraints, strict=True):
            whole[host] = whole[host] + _constraint(expander, *sides)
    with _at("boundary"):
        pairs = _pairs(expander, model)
    if model.frame:
        whole = [_combined(algebra, row, whole) for row in model.frame.combination]
        inverse = [list(map(fraction, row)) for row in matrices.inverse(model.frame.matrix)]
        pairs = [_combined_pairs(algebra, row, pairs) for row in inverse if pairs]
    split = [_split(algebra, equation, orders) for equation in whole]
    semilinear = min(orders) > 0 and all(split) and not model.boundary
    parts = [x if x and semilinear else (algebra.ring.zero, f) for x, f in zip(split, whole)]
    diffusion, reaction = zip(*parts)
    return Equations(
        source=(model, values, free),
        algebra=algebra,
        diffusion=diffusion,
        reaction=reaction,
        orders=orders,
        semilinear=semilinear,
        length=length,
        laws=[] if model.boundary else laws,
        hosts=hosts,
        labels=expander.labels,
        variables=len(algebra.variables),
        pairs=tuple(map(tuple, pairs)),
        offsets=tuple(offsets),
    )


def _pairs(expander: Expander, model: Model) -> list[Pairs]:
    algebra = expander.algebra
    pairs: list[Pairs] = [[] for _ in model.components if model.boundary]
    for pair in model.boundary:
        left, right = (expander.expand(text).value for text in (pair.left, pair.right))
        y = algebra.apply("y", algebra.ring.zero)
        left, right = left.compose([(y, -algebra.ring.one)]), right.compose([(y, algebra.ring.one)])
        pairs[pair.component].append((algebra.number(pair.factor) * left, right))
    return pairs


def _combined(algebra: Algebra, row: Sequence[Fraction], parts: Sequence[Polynomial]) -> Polynomial:
    return sum((algebra.number(c) * part for c, part in zip(row, parts)), algebra.ring.zero)


def _combined_pairs(algebra: Algebra, row: Sequence[Fraction], pairs: list[Pairs]) -> Pairs:
    factors, used = zip(*((c, own) for c, own in zip(row, pairs) if c))
    sides = [zip(*alike) for alike in zip(*used, strict=True)]
    return [(_combined(algebra, factors, a), _combined(algebra, factors, b)) for a, b in sides]


def _equation(expander: Expander, text: str, even: bool) -> Expanded:
    equation = expander.expand(text)
    if even and not is_even(expander.algebra, equation.value):
        raise InputError(
            "it changes when x becomes -x, as advection does. With zero slope at both ends, "
            "first derivatives can be proved only in pairs, as in dx(u*dx(v)) or dx(u)^2"
        )
    if any(z.order == MEAN for z in expander.algebra.jets(equation.value)):
        raise InputError("mean() may stand only in model.constraints")
    return equation


def _constraint(expander: Expander, left: str, right: str) -> Polynomial:
    algebra, difference = expander.algebra, expander.expand(left).value
    difference = difference - expander.expand(right).value
    fields = list(filter(algebra.is_field, algebra.jets(difference)))
    linear = all(algebra.is_scalar(algebra.partial(difference, z)) for z in fields)
    if not (fields and linear and all(z.order == MEAN for z in fields)):
        raise InputError(f"{left} = {right} must fix a sum of means, as in mean(u + v) = 1")
    return difference


def _conservation_laws(rests: list[Polynomial]) -> tuple[matrices.Rows, tuple[int, ...]]:
    """In echelon form, the combinations of the equations that are whole derivatives; and
    the first equation in each."""
    monomials = sorted({powers for rest in rests for powers in rest})
    entries = [[rest.get(powers, 0) for rest in rests] for powers in monomials]
    return matrices.echelon(matrices.kernel(entries, len(rests)), len(rests))


def _hosts(model: Model, hosts: tuple[int, ...]) -> tuple[int, ...]:
    if len(hosts) < len(model.constraints):
        raise InputError(
            f"there are {len(model.constraints)}, and the equations conserve {len(hosts)}. A total "
            "is conserved if the equations, times fixed numbers, add up to terms that are typed as "
            "lap(...) or dx(...)"
        )
    return hosts[: len(model.constraints)]


def _split(
    algebra: Algebra, equation: Polynomial, orders: tuple[int, ...]
) -> tuple[Polynomial, Polynomial] | None:
    """h and g, if the two highest orders enter only linearly, with constant coefficients."""
    h, g = algebra.ring.zero, equation
    for i, order in enumerate(orders, 1):
        coefficient = algebra.partial(equation, Jet(i, order))
        if not order or not algebra.is_scalar(coefficient):
            return None
        h = h + coefficient * algebra.jet(i, order - 2)
        g = g - coefficient * algebra.jet(i, order)
    fields = filter(algebra.is_field, algebra.jets(g))
    return None if any(z.order > orders[z.unknown - 1] - 2 for z in fields) else (h, g)
