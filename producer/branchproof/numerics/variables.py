"""The variables of one system in floats: its unknowns, their derivatives, and functions of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.algebra import PARTNERS, Algebra, Atom, Polynomial
from ..model.variables import Jet
from . import functions, integration
from .arrays import Array
from .chebyshev import PI
from .cosines import is_odd, symbols, to_grid
from .polynomials import Family, Terms, extended


@dataclass(frozen=True)
class Application:
    """A function of earlier variables."""

    function: str
    argument: Family
    #: The variables whose sizes bound the function's slope.
    bounded_by: list[int]
    #: What the user typed, if the function's domain has an edge.
    label: str | None


class Compiler:
    """Numbers the variables that some polynomials need, and turns polynomials into floats.

    The unknowns come first, then their other jets, then functions. Constants are multiplied out.
    """

    def __init__(
        self, algebra: Algebra, unknowns: Sequence[int], jets: Iterable[Jet], needed: Iterable[int]
    ) -> None:
        self.algebra = algebra
        self.jets = [Jet(j, 0) for j in unknowns] + sorted(z for z in jets if z.order)
        self.atoms = sorted(self._closure(needed))
        places = {z: k for k, z in enumerate([*self.jets, *map(self._atom, self.atoms)])}
        self.place = {i: places[z] for i, z in enumerate(algebra.variables) if z in places}
        self.count = len(places)
        self._constants: dict[int, np.longdouble] = {}

    def _atom(self, index: int) -> Atom:
        atom = self.algebra.variables[index]
        if not isinstance(atom, Atom):
            raise TypeError("a jet is not a function")
        return atom

    def _companions(self, index: int) -> list[int]:
        """The variables whose sizes bound the slope of a function."""
        atom, algebra = self._atom(index), self.algebra
        names = ["inv" if atom.function == "log" else atom.function]
        names += PARTNERS[atom.function][:1] if atom.function in PARTNERS else []
        return [i for name in names for i in algebra.used(algebra.apply(name, atom.argument))]

    def _closure(self, needed: Iterable[int]) -> set[int]:
        found, queue = set(), list(needed)
        while queue:
            i = queue.pop()
            atom = self.algebra.variables[i]
            if isinstance(atom, Atom) and self.algebra.reads[i] and i not in found:
                found.add(i)
                queue += self.algebra.used(atom.argument) + self._companions(i)
        return found

    def _constant(self, index: int) -> np.longdouble:
        if index not in self._constants:
            atom = self._atom(index)
            argument = sum(self._terms(atom.argument).values(), np.longdouble(0))
            self._constants[index] = functions.value(atom.function, np.array([argument]))[0]
        return self._constants[index]

    def _terms(self, polynomial: Polynomial) -> Terms:
        terms: dict[tuple[int, ...], np.longdouble] = defaultdict(np.longdouble)
        for coefficient, powers in self.algebra.terms(polynomial):
            c, exponents = extended(coefficient), [0] * self.count
            for i, k in powers.items():
                if self.algebra.reads[i]:
                    exponents[self.place[i]] = k
                else:
                    c = c * self._constant(i) ** k
            terms[tuple(exponents)] += c
        return terms

    def family(self, polynomials: Iterable[Polynomial]) -> Family:
        """Polynomials in the numbered variables."""
        return Family([self._terms(p) for p in polynomials], self.count)

    def applications(self, labels: Mapping[Atom, str]) -> list[Application]:
        """The functions, in order."""
        return [
            Application(
                self._atom(i).function,
                self.family([self._atom(i).argument]),
                [self.place[k] for k in self._companions(i)],
                labels.get(self._atom(i)),
            )
            for i in self.atoms
        ]


@dataclass(frozen=True)
class Variables:
    """Each of the `jets` names its unknown by that unknown's row in a point."""

    jets: list[Jet]
    applications: list[Application]
    #: The order of each row, if a point holds the coordinates of Chebyshev series.
    orders: tuple[int, ...] | None = None
    #: So many of the first unknowns are constant in space.
    scalars: int = 0

    @property
    def has_functions(self) -> bool:
        """Whether a function of the unknowns, or of the position, is applied."""
        return bool(self.applications)

    @cached_property
    def odd(self) -> list[int]:
        """The variables that are odd functions."""
        return [k for k, jet in enumerate(self.jets) if is_odd(jet.order) and not self.orders]

    def series(self, x: Array) -> Array:
        """The coefficients of the jets: [..., jet, mode]."""
        if self.orders:
            found = [integration.derivatives(x[..., j, :], o) for j, o in enumerate(self.orders)]
            return np.stack([found[jet.unknown][jet.order] for jet in self.jets], axis=-2)
        if len(self.jets) == x.shape[-2]:
            return x
        factors = symbols(tuple(jet.order for jet in self.jets), x.shape[-1])
        out: Array = x[..., [jet.unknown for jet in self.jets], :] * factors
        return out

    def on_grid(self, x: Array, points: int, stride: int = 1) -> Array:
        """The values of all the variables: [..., variable, point].

        If the modes of x are multiples of `stride`, the grid may cover that part of the interval.
        """
        series, odd = self.series(x)[..., ::stride], self.odd
        values = np.empty((*series.shape[:-1], points), series.dtype)
        values[..., : self.scalars, :] = series[..., : self.scalars, :1]
        values[..., self.scalars :, :] = to_grid(series[..., self.scalars :, :], points)
        if odd:
            values[..., odd, :] = -to_grid(series[..., odd, :], points, odd=True)
        return self._completed(values, lambda: np.cos(PI * (np.arange(points) + 0.5) / points))

    def at_ends(self, x: Array) -> Array:
        """The values of all the variables at y = −1 and y = 1."""
        values = self.series(x) @ integration.ends(x.shape[-1]).T
        return self._completed(values, lambda: np.array([-1.0, 1.0]))

    def _completed(self, of_jets: Array, position: Callable[[], Array]) -> Array:
        if not self.applications:
            return of_jets
        *batch, first, points = of_jets.shape
        out = np.empty((*batch, first + len(self.applications), points), of_jets.dtype)
        out[..., :first, :] = of_jets
        for k, applied in enumerate(self.applications, first):
            if applied.function == "y":
                out[..., k, :] = position()
            else:
                out[..., k, :] = functions.value(applied.function, applied.argument(out)[..., 0, :])
        return out

    def radii(self, sizes: Array, of_jets: Array) -> Array:
        """The radius of each variable, given each one's ν, and columns of radii for the jets."""
        out = np.zeros((len(sizes), of_jets.shape[1]))
        out[: len(of_jets)] = of_jets
        for k, applied in enumerate(self.applications, len(of_jets)):
            change = applied.argument.growth(sizes, out)[0]
            argument = float(applied.argument.majorant(sizes)[0])
            size = float(sizes[applied.bounded_by].sum())
            out[k] = np.fmin(functions.spread(applied.function, size, argument, change), 1e30)
        return out
