"""The exact value of a strict expression that is linear in its names."""

from collections.abc import Callable, Hashable
from fractions import Fraction

from branchproof.model.syntax import Node
from branchproof.reading.arithmetic import require_power

#: The coefficient of each symbol, none of which is 0. The symbol 1 has the constant term.
Form = dict[Hashable, Fraction]


def symbol(key: Hashable) -> Form:
    """A form of one term."""
    return {key: Fraction(1)}


def multiple(form: Form | None, of: Hashable = 1) -> Fraction | None:
    """c, if the form is c times this symbol."""
    return None if form is None or form.keys() - {of} else form.get(of, Fraction(0))


def _scaled(form: Form, factor: Fraction | int) -> Form:
    return {key: c * factor for key, c in form.items() if factor}


def linear(node: Node, leaf: Callable[[Node], Form | None]) -> Form | None:
    """The tree as a form, or None if it is none. `leaf` gives the meaning of each name and call."""
    if node.kind == "number":
        return _scaled(symbol(1), Fraction(node.text))
    if node.kind in ("name", "call"):
        return leaf(node)
    parts = [linear(child, leaf) for child in node.children]
    if node.kind == "group":
        return parts[0]
    if node.kind == "power":
        return _power(node.children[0], parts[0], multiple(parts[1]))
    if node.kind == "sum":
        total: Form = {}
        for sign, part in zip(node.operators, parts):
            if part is None:
                return None
            for key, c in part.items():
                total[key] = total.get(key, 0) + (c if sign == "+" else -c)
        return {key: c for key, c in total.items() if c}
    product: Form | None = symbol(1)
    for sign, child, part in zip(node.operators, node.children, parts):
        product = _product(product, part if sign == "*" else _power(child, part, Fraction(-1)))
    return product


def _product(left: Form | None, right: Form | None) -> Form | None:
    if left == {} or right == {}:
        return {}
    for form, other in ((left, right), (right, left)):
        if form is not None and (factor := multiple(other)) is not None:
            return _scaled(form, factor)
    return None


def _power(node: Node, base: Form | None, exponent: Fraction | None) -> Form | None:
    if exponent is None:
        return None
    if (number := multiple(base)) is None:
        return base if exponent == 1 else None if exponent else symbol(1)
    require_power(node, not number, [number], exponent)
    return _scaled(symbol(1), number ** int(exponent)) if exponent.denominator == 1 else None
