"""From the tree of a typed expression to a polynomial."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from .algebra import MAX_DEGREE, Algebra, Atom, Polynomial, fraction
from .problem import Frame, Model
from .syntax import Node, parse
from .variables import MEAN, Jet

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tanh", "sinh", "cosh")


@dataclass(frozen=True)
class Expanded:
    """An expression, and what is left of it without the terms typed as whole derivatives."""

    value: Polynomial
    rest: Polynomial


def _plain(value: Polynomial) -> Expanded:
    return Expanded(value, value)


class Expander:
    """Expands the expressions of one model, with its fixed parameters put in."""

    def __init__(self, model: Model, parameters: Mapping[str, Fraction], free: str | None) -> None:
        self.algebra = algebra = Algebra(len(model.components))
        self._model = model
        self._definitions = dict(model.definitions)
        values = {name: algebra.number(value) for name, value in parameters.items()}
        values |= {name: algebra.jet(0) for name in [free] if name}
        values |= {name: algebra.jet(i) for i, name in enumerate(model.components, 1)}
        values["pi"] = algebra.apply("pi", algebra.ring.zero)
        self._names = {name: _plain(value) for name, value in values.items()}
        #: π/L, or with boundary conditions 2/L, once `set_length` has been called.
        self.frequency: Polynomial = None
        #: The typed text behind each function that has an edge to its domain.
        self.labels: dict[Atom, str] = {}

    def set_length(self, text: str) -> Polynomial:
        """Expand L, which every derivative needs."""
        length = self.expand(text).value
        algebra, model = self.algebra, self._model
        if not algebra.is_scalar(length) or not length:
            raise InputError("the length must be a positive expression in the parameters")
        span = 2 if model.boundary else self._names["pi"].value
        self.frequency = algebra.apply("name", span * algebra.apply("inv", length))
        if model.boundary and model.position:
            start = self.expand(model.start).value
            if not algebra.is_scalar(start):
                raise InputError("the interval must be given by the parameters alone")
            y = algebra.apply("y", algebra.ring.zero)
            self._names[model.position] = _plain(start + length * (1 + y) / 2)
        return length

    def set_frame(self, frame: Frame) -> list[Polynomial]:
        """Make each component stand for its expression in the frame. Return the offsets."""
        algebra, offsets = self.algebra, [self.expand(text).value for text in frame.offsets]
        for name, offset, row in zip(self._model.components, offsets, frame.matrix, strict=True):
            terms = (algebra.number(c) * algebra.jet(k) for k, c in enumerate(row, 1))
            self._names[name] = _plain(sum(terms, offset))
        return offsets

    def expand(self, text: str) -> Expanded:
        """One expression."""
        return self._node(parse(text))

    def _node(self, node: Node) -> Expanded:
        if node.kind == "number":
            return _plain(self.algebra.number(Fraction(node.text)))
        if node.kind == "name":
            return self._name(node.label)
        parts = [self._node(child) for child in node.children]
        match node.kind:
            case "group":
                return parts[0]
            case "sum":
                signs = [1 if sign == "+" else -1 for sign in node.operators]
                value = sum(sign * part.value for sign, part in zip(signs, parts))
                return Expanded(value, sum(sign * part.rest for sign, part in zip(signs, parts)))
            case "product":
                return self._product(node, parts)
            case "power":
                return _plain(self._power(node, parts[0].value, parts[1].value))
        return self._call(node, parts[0].value)

    def _name(self, name: str) -> Expanded:
        if name not in self._names:
            if name not in self._definitions:
                raise InputError(f"{name!r} has no value")
            self._names[name] = self.expand(self._definitions.pop(name))
        return self._names[name]

    def _product(self, node: Node, parts: list[Expanded]) -> Expanded:
        algebra, result = self.algebra, parts[0]
        for operator, child, part in zip(node.operators[1:], node.children[1:], parts[1:]):
            if operator == "/":
                part = _plain(self._inverse(child, part.value))
            value = algebra.product(result.value, part.value)
            if algebra.is_uniform(result.value):
                result = Expanded(value, result.value * part.rest)
            elif algebra.is_uniform(part.value):
                result = Expanded(value, result.rest * part.value)
            else:
                result = _plain(value)
        return result

    def _inverse(self, node: Node, value: Polynomial) -> Polynomial:
        if not value:
            raise InputError(f"division by {node.text!r}, which is zero")
        return self._function(node, "inv", value)

    def _power(self, node: Node, base: Polynomial, exponent: Polynomial) -> Polynomial:
        if not (exponent.is_constant and fraction(exponent.leading).denominator == 1):
            logarithm = self._function(node, "log", base)
            return self._function(node, "exp", self.algebra.product(exponent, logarithm))
        count = int(fraction(exponent.leading))
        if abs(count) > MAX_DEGREE:
            raise InputError(f"the exponent {count} is above the limit of {MAX_DEGREE}")
        factor = base if count >= 0 else self._inverse(node.children[0], base)
        result = self.algebra.ring.one
        for _ in range(abs(count)):
            result = self.algebra.product(result, factor)
        return result

    def _function(self, node: Node, function: str, argument: Polynomial) -> Polynomial:
        if not self._model.boundary and not is_even(self.algebra, argument):
            raise InputError(
                f"in {node.text!r}, a function or divisor changes when x becomes -x; "
                "first derivatives may enter it only in pairs, as in dx(u)^2"
            )
        if function == "log" and argument.is_constant and argument.leading <= 0:
            raise InputError(f"{node.text!r} needs a positive argument, and has {argument.leading}")
        if function in ("inv", "log"):
            what = "the divisor" if function == "inv" else "the argument of"
            self.labels.setdefault(Atom(function, argument), f"{what} {node.text}")
        return self.algebra.apply(function, argument)

    def _call(self, node: Node, argument: Polynomial) -> Expanded:
        algebra = self.algebra
        if node.label in ("dx", "lap"):
            if self.frequency is None or algebra.is_uniform(argument):
                raise InputError(f"{node.text!r} contains no component")
            for _ in range(1 if node.label == "dx" else 2):
                argument = algebra.product(self.frequency, algebra.derivative(argument))
            return Expanded(argument, algebra.ring.zero)
        match node.label:
            case "mean":
                return _plain(self._mean(node, argument))
            case "sqrt":
                return _plain(self._power(node, argument, algebra.number(Fraction(1, 2))))
            case function if function in FUNCTIONS:
                return _plain(self._function(node, function, argument))
        raise InputError(f"unknown function {node.label!r}")

    def _mean(self, node: Node, argument: Polynomial) -> Polynomial:
        algebra, shifts = self.algebra, []
        for jet in filter(algebra.is_field, algebra.jets(argument)):
            if jet.order or not algebra.is_scalar(algebra.partial(argument, jet)):
                raise InputError(f"{node.text!r} is not the mean of a sum of components")
            shifts.append((algebra.jet(jet.unknown), algebra.jet(jet.unknown, MEAN)))
        return argument.compose(shifts) if shifts else argument


def is_even(algebra: Algebra, polynomial: Polynomial) -> bool:
    """Whether each term has an even number of derivatives, and so is unchanged by x → −x."""

    def count(variable: Jet | Atom) -> int:
        return max(0, variable.order) if isinstance(variable, Jet) else 0

    return not any(
        sum(count(algebra.variables[i]) * k for i, k in powers.items()) % 2
        for _, powers in algebra.terms(polynomial)
    )
