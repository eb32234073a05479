"""Polynomials in the unknowns, their derivatives, and functions of them (docs/theory/functions.md).

The unknowns are numbered: 0 is the free parameter, then come the components u, then their
directions v, and last the amplitude a of a crossing. Derivatives are in the angle θ = πξ/L,
or with boundary conditions in y, which runs from −1 to 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..errors import InputError
from .polynomials import Ring, Sparse
from .variables import MAX_ORDER, MEAN, POSITION, Jet

#: A `Sparse`; or in a sum or product of none, a number.
Polynomial = Any

MAX_DEGREE = 16
MAX_TERMS = 5000
MAX_COEFFICIENT_BITS = 20_000

#: For each circular or hyperbolic function, the other of its pair and its sign in the derivative.
PARTNERS = {"sin": ("cos", 1), "cos": ("sin", -1), "sinh": ("cosh", 1), "cosh": ("sinh", 1)}


@dataclass(frozen=True)
class Atom:
    """A function of a polynomial in earlier variables.

    Besides the elementary ones there are "pi", "y", "inv" for 1/P, and "name" for P itself. With
    a slash, as in "exp/", it is (φ(z) − φ(0))/z, where "log/" has log(1 + z) for φ. A further
    prime is the derivative of that.
    """

    function: str
    argument: Polynomial


def fraction(number: Any) -> Fraction:
    """A coefficient as Python's own rational."""
    return Fraction(int(number.numerator), int(number.denominator))


class Algebra:
    """A ring, whose variables are given their meanings as they are first asked for."""

    def __init__(self, components: int) -> None:
        self.components, self.amplitude = components, 2 * components + 1
        self.ring = Ring()
        self.variables: list[Jet | Atom] = []
        #: For each variable, the jets on which it depends.
        self.reads: list[frozenset[Jet]] = []
        self._indices: dict[Jet | Atom, int] = {}
        self._slopes: dict[tuple[int, Jet], Polynomial] = {}
        self._steps: dict[int, Polynomial] = {}

    def _generator(self, variable: Jet | Atom) -> Polynomial:
        if variable not in self._indices:
            self._indices[variable] = len(self.variables)
            self.ring.gens.append(Sparse.variable(len(self.variables)))
            self.variables.append(variable)
            self.reads.append(self._reads(variable))
        return self.ring.gens[self._indices[variable]]

    def _reads(self, variable: Jet | Atom) -> frozenset[Jet]:
        if isinstance(variable, Jet):
            return frozenset([variable])
        return frozenset([POSITION]) if variable.function == "y" else self.jets(variable.argument)

    def number(self, value: Fraction | int) -> Polynomial:
        """A constant."""
        return self.ring(value)

    def jet(self, unknown: int, order: int = 0) -> Polynomial:
        """A derivative of an unknown, or its mean."""
        if order > MAX_ORDER:
            raise InputError(f"it has a derivative of order above {MAX_ORDER}, which is the limit")
        return self._generator(Jet(unknown, order))

    def apply(self, function: str, argument: Polynomial) -> Polynomial:
        """A function of a polynomial."""
        if function == "name" and len(argument) <= 1 and self.degree(argument) <= 1:
            return argument
        if function == "inv" and argument.is_constant:
            return self.ring(1 / argument.leading)
        return self._generator(Atom(function, argument))

    def used(self, polynomial: Polynomial) -> list[int]:
        """The indices of the variables that occur."""
        return Sparse.used(polynomial)

    def jets(self, polynomial: Polynomial) -> frozenset[Jet]:
        """The jets on which a polynomial depends, within its functions too."""
        return frozenset().union(*(self.reads[i] for i in self.used(polynomial)))

    def is_field(self, jet: Jet) -> bool:
        """Whether the jet belongs to a function of space, and not to a scalar."""
        return 0 < jet.unknown < self.amplitude

    def is_scalar(self, polynomial: Polynomial) -> bool:
        """Whether no field enters."""
        return not any(map(self.is_field, self.jets(polynomial)))

    def is_uniform(self, polynomial: Polynomial) -> bool:
        """Whether neither a field nor the position enters."""
        return self.is_scalar(polynomial) and POSITION not in self.jets(polynomial)

    def degree(self, polynomial: Polynomial) -> int:
        """The total degree, counting only variables that depend on an unknown."""
        return max(
            (sum(k for k, reads in zip(powers, self.reads) if reads) for powers in polynomial),
            default=0,
        )

    def terms(self, polynomial: Polynomial) -> Iterator[tuple[Fraction, dict[int, int]]]:
        """Each coefficient, with the power of each variable in its monomial."""
        for powers, coefficient in polynomial.items():
            yield fraction(coefficient), {i: k for i, k in enumerate(powers) if k}

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """A product of typed expressions, within the format's limits."""
        if (degree := self.degree(left) + self.degree(right)) > MAX_DEGREE:
            raise InputError(f"it has a term of degree {degree}, and the limit is {MAX_DEGREE}")
        if len(left) * len(right) > 100 * MAX_TERMS or len(result := left * right) > MAX_TERMS:
            raise InputError(f"it expands to more than {MAX_TERMS} terms, which is the limit")
        for c in result.values():
            if max(c.numerator.bit_length(), c.denominator.bit_length()) > MAX_COEFFICIENT_BITS:
                raise InputError("it expands to a number with thousands of digits")
        return result

    def _outer(self, atom: Atom) -> Polynomial:
        """φ'(P) for the atom φ(P)."""
        function, argument = atom.function, atom.argument
        if function in PARTNERS:
            partner, sign = PARTNERS[function]
            return sign * self.apply(partner, argument)
        match function:
            case "inv":
                return -(self.apply("inv", argument) ** 2)
            case "exp":
                return self.apply("exp", argument)
            case "log":
                return self.apply("inv", argument)
            case "tanh":
                return 1 - self.apply("tanh", argument) ** 2
            case "name":
                return self.ring.one
        return self.apply(function + "'", argument)

    def partial(self, polynomial: Polynomial, jet: Jet) -> Polynomial:
        """The derivative with respect to one jet, through all functions."""
        total = self.ring.zero
        for i in self.used(polynomial):
            if jet in self.reads[i]:
                total = total + polynomial.slope(i) * self._slope(i, jet)
        return total

    def _slope(self, index: int, jet: Jet) -> Polynomial:
        variable = self.variables[index]
        if isinstance(variable, Jet) or variable.function == "y":
            return self.ring.one
        if (index, jet) not in self._slopes:
            self._slopes[index, jet] = self._outer(variable) * self.partial(variable.argument, jet)
        return self._slopes[index, jet]

    def _along(self, polynomial: Polynomial, change: Callable[[Jet], Polynomial]) -> Polynomial:
        """The rate of change, when each jet of a field changes at the rate given."""
        fields = sorted(filter(self.is_field, self.jets(polynomial)))
        return sum((self.partial(polynomial, z) * change(z) for z in fields), self.ring.zero)

    def derivative(self, polynomial: Polynomial) -> Polynomial:
        """The derivative in space."""
        return self.partial(polynomial, POSITION) + self._along(
            polynomial,
            lambda z: self.ring.zero if z.order == MEAN else self.jet(z.unknown, z.order + 1),
        )

    def linearised(self, polynomial: Polynomial) -> Polynomial:
        """∂P/∂u applied to v."""
        return self._along(polynomial, lambda z: self.jet(z.unknown + self.components, z.order))

    def quotient(self, polynomial: Polynomial) -> Polynomial:
        """(P(u + a v) − P(u))/a."""
        a = self.jet(self.amplitude)
        moving = [i for i in self.used(polynomial) if any(map(self.is_field, self.reads[i]))]
        shifts = [(self.ring.gens[i], self.ring.gens[i] + a * self._step(i)) for i in moving]
        return (polynomial.compose(shifts) - polynomial).over(a) if shifts else self.ring.zero

    def _step(self, index: int) -> Polynomial:
        """The quotient of one variable, as a variable."""
        variable = self.variables[index]
        if isinstance(variable, Jet):
            return self.jet(variable.unknown + self.components, variable.order)
        if index not in self._steps:
            inner = self.apply("name", self.quotient(variable.argument))
            step = inner * self._secant(variable, self.jet(self.amplitude) * inner)
            self._steps[index] = self.apply("name", step)
        return self._steps[index]

    def _secant(self, atom: Atom, z: Polynomial) -> Polynomial:
        """(φ(P + z) − φ(P))/z, by the addition theorems."""
        function, argument, own = atom.function, atom.argument, self._generator(atom)
        if function in PARTNERS:
            odd, even = ("sinh/", "cosh/") if function.endswith("h") else ("sin/", "cos/")
            return self._outer(atom) * self.apply(odd, z) + own * self.apply(even, z)
        match function:
            case "inv":
                return -own * self.apply("inv", argument + z)
            case "exp":
                return own * self.apply("exp/", z)
            case "log":
                inverse = self.apply("inv", argument)
                return inverse * self.apply("log/", z * inverse)
            case "tanh":
                odd, even = self.apply("sinh/", z), self.apply("cosh/", z)
                return self._outer(atom) * odd * self.apply("inv", 1 + z * (even + own * odd))
        return self.ring.one
