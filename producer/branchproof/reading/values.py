"""Single values of a problem: numbers, text, lists and tables, each checked for its type."""

import numbers
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np

from branchproof.errors import InputError
from branchproof.model.syntax import Node, parse
from branchproof.reading.latex import lost_command
from branchproof.reading.linear import linear, multiple
from branchproof.reading.messages import caution, shown, unknown
from branchproof.reading.notation import ascii_expression, canonical_name, is_sympy, tidy

MAX_RATIONAL_LENGTH = 100
MAX_TEXT_LENGTH = 200


def exact_number(value: object) -> Fraction:
    """The rational that was written: 0.01, 1e-2 and "1/100" all give 1/100.

    A float means its shortest decimal form. Text may hold arithmetic on numbers.
    """
    number = within_limit(_rational(value))
    simple = number.limit_denominator(1000)
    if isinstance(value, float) and 0 < abs(number - simple) < 1e-15 * abs(number):
        caution(f'{value} is taken as exactly that decimal; for {simple}, write "{simple}"')
    return number


def within_limit(number: Fraction) -> Fraction:
    """The number, if a certificate can hold it."""
    size = max(abs(number.numerator), number.denominator)
    if size >= 10**MAX_RATIONAL_LENGTH or len(str(number)) > MAX_RATIONAL_LENGTH:
        raise InputError(f"as a fraction, the number takes over {MAX_RATIONAL_LENGTH} characters")
    return number


def _rational(value: object) -> Fraction:
    if is_sympy(value, "Float"):
        from branchproof.reading.symbolic import decimal

        value = decimal(value)
    value = _scalar(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal):
        digits = Decimal(str(value))
        if not digits.is_finite():
            raise InputError(f"expected a finite number, found {value}")
        if abs(digits.adjusted()) > 999:
            raise InputError(f"the exponent of {shown(value)} has more than three digits")
        return Fraction(digits)
    if not isinstance(value, str):
        raise InputError(
            f"expected a {'rational ' * is_expression(value)}number, found {shown(value)}"
        )
    number = _number(parse(ascii_expression(value)))
    if number is None:
        raise InputError(
            f'expected a rational number such as 0.25 or "1/4", found {shown(value)}; '
            "names, functions and roots cannot be used here"
        )
    return number


def _number(tree: Node) -> Fraction | None:
    if any(node.label for node in tree.walk()):
        return None
    return multiple(linear(tree, lambda _: None))


def plain_number(tree: Node) -> Fraction | None:
    """The value of a strict expression, if it is rational arithmetic on numbers."""
    number = _number(tree)
    return None if number is None else within_limit(number)


def is_expression(value: object) -> bool:
    """Whether the value is to be read as mathematics."""
    return isinstance(value, str) or is_sympy(value, "Expr")


def _scalar(value: object) -> object:
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def rough_number(value: object) -> float:
    """A finite double, for guesses and settings."""
    try:
        return float(_rational(value))
    except OverflowError:
        raise InputError("the number is too large for floating point") from None


def positive_number(value: object) -> float:
    number = rough_number(value)
    if number <= 0:
        raise InputError(f"expected a positive number, found {shown(value)}")
    return number


def whole_number(value: object, low: int, high: int | None = None) -> int:
    number = exact_number(value)
    if number.denominator != 1 or number < low or (high is not None and number > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"expected a whole number {span}, found {shown(value)}")
    return int(number)


def flag(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"expected true or false, found {shown(value)}")
    return bool(value)


def string(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, found {shown(value)}")
    return value


def label(value: object) -> str:
    """A title or the name of a state: one printable line."""
    text = tidy(typed := string(value))
    if command := lost_command(typed):
        caution(f"in double quotes, \\{command} loses its first letter; use single quotes")
    if not text:
        raise InputError("the text is empty")
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(f"it has {len(text)} characters, and the limit is {MAX_TEXT_LENGTH}")
    for character in text:
        if not character.isprintable():
            raise InputError(f"the character U+{ord(character):04X} is not printable")
    return text


def items(value: object) -> list[object]:
    """The entries of a list. A lone value counts as a list of one."""
    value = _scalar(value)
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _mapping(value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table of name = value, found {shown(value)}")
    return value


def section(
    value: object, keys: Collection[str], required: Collection[str] = ()
) -> dict[str, object]:
    """A table with fixed keys. A key whose value is None counts as absent."""
    table = _mapping(value)
    for key in table:
        if key not in keys:
            raise unknown("key", str(key), keys)
    for key in required:
        if table.get(key) is None:
            raise InputError(f"the key {key!r} is missing")
    return {key: entry for key, entry in table.items() if entry is not None}


def by_name(value: object) -> dict[str, object]:
    """A table whose keys are the user's names, in their canonical spelling."""
    table = _mapping(value)
    typed: dict[str, str] = {}
    for key in table:
        name = canonical_name(key)
        if name in typed:
            raise InputError(f"{typed[name]!r} and {key!r} are both read as {name!r}; rename one")
        typed[name] = key
    return {name: table[key] for name, key in typed.items()}


def by_component(value: object, components: tuple[str, ...]) -> dict[str, object]:
    """A table with one entry for each component, in the components' order."""
    table = by_name(value)
    for name in table:
        if name not in components:
            raise unknown("component", name, components)
    for name in components:
        if name not in table:
            raise InputError(f"the component {name!r} is missing")
    return {name: table[name] for name in components}
