"""The value of a strict expression: exactly with SymPy, or in floating point with NumPy.

SymPy is slow to load, and so is loaded only for what `linear` cannot do.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from branchproof.errors import InputError
from branchproof.model.algebra import MAX_COEFFICIENT_BITS
from branchproof.model.expansion import FUNCTIONS
from branchproof.model.syntax import Node
from branchproof.reading.messages import shown

#: A SymPy expression.
Exact = Any


def exact(node: Node, leaf: Callable[[Node], Exact]) -> Exact:
    """The tree as a SymPy expression. `leaf` gives the meaning of each name and call."""
    import sympy

    if node.kind == "number":
        return sympy.Rational(Fraction(node.text))
    if node.kind in ("name", "call"):
        return leaf(node)
    parts = [exact(child, leaf) for child in node.children]
    if node.kind == "group":
        return parts[0]
    if node.kind == "power":
        return _power(node.children[0], *parts)
    if node.kind == "sum":
        return sympy.Add(*(x if sign == "+" else -x for sign, x in zip(node.operators, parts)))
    factors = zip(node.operators, node.children, parts)
    return sympy.Mul(*(x if sign == "*" else _power(child, x, -1) for sign, child, x in factors))


def _power(node: Node, base: Exact, exponent: Exact) -> Exact:
    import sympy

    exponent = sympy.S.One * exponent
    if (count := rational(exponent)) is None:
        return opaque("power", base, exponent)
    require_power(node, base == 0, base.atoms(sympy.Rational), count)
    return base**exponent if exponent.is_Integer else opaque("power", base, exponent)


def require_power(node: Node, is_zero: bool, numbers: Iterable[Any], exponent: Fraction) -> None:
    """Refuse a power of a base that holds these rationals, if it is undefined or too long."""
    if is_zero and exponent < 0:
        raise InputError(f"division by {node.text!r}, which is zero")
    bits = max((max(abs(x.numerator), x.denominator).bit_length() for x in numbers), default=1)
    if bits * abs(exponent) > MAX_COEFFICIENT_BITS:
        raise InputError(f"the power of {shown(node.text)} is a number with thousands of digits")


def opaque(function: str, *arguments: Exact) -> Exact:
    """A function that SymPy does not try to evaluate, which for a huge number would not end."""
    import sympy

    return sympy.Function(f"_{function}")(*arguments)


def rational(value: Exact) -> Fraction | None:
    """The value, if it is plainly a rational number."""
    return Fraction(int(value.p), int(value.q)) if value.is_Rational else None


def rough(node: Node, names: Mapping[str, Any]) -> Any:
    """The value in floating point, for numbers or arrays. It is not finite where undefined."""
    if node.kind == "number":
        return np.float64(node.text)
    if node.kind == "name":
        return np.float64(np.pi) if node.label == "pi" else names[node.label]
    parts = [rough(child, names) for child in node.children]
    with np.errstate(all="ignore"):
        if node.kind == "call":
            if node.label not in FUNCTIONS:
                raise InputError(f"{shown(node.text)} cannot be used here")
            return getattr(np, node.label)(parts[0])
        if node.kind == "power":
            return np.power(*parts)
        result = np.float64(node.kind == "product")
        for operator, part in zip(node.operators or "+", parts):
            result = _OPERATIONS[operator](result, part)
        return result


_OPERATIONS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
