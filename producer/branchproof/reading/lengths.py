"""The interval: its length, and where it starts."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from branchproof.errors import InputError
from branchproof.model.problem import DiagramRequest, Model
from branchproof.model.syntax import Node, parse
from branchproof.reading import unsupported
from branchproof.reading.arithmetic import Exact, exact
from branchproof.reading.definitions import rough_value
from branchproof.reading.linear import linear, multiple, symbol
from branchproof.reading.messages import shown
from branchproof.reading.values import within_limit

SAMPLES, ZOOMS = 1025, 4
NEGLIGIBLE = 1e-13
"""A length below this fraction of the largest on the range is zero, up to rounding."""


def refuse_lists(value: object) -> None:
    """A list is the sides of a rectangle, or the ends of an interval."""
    if isinstance(value, list | tuple):
        raise InputError(
            f"expected one length, found a list. If these are ends, call them interval. "
            f"If they are sides: {unsupported.PLANAR}"
        )


def with_length(model: Model, text: str) -> Model:
    """The model with the length that a strict expression gives."""
    tree = parse(text)
    value = linear(tree, lambda node: symbol(node.text))
    named = any(node.label not in ("", "pi") for node in tree.walk())
    for pi in () if named else (False, True):
        length = multiple(value, "pi" if pi else 1)
        if length is not None:
            if length <= 0 and model.start != "0":
                raise InputError("the left end must come first, and lie below the right one")
            if length <= 0:
                raise InputError(f"the length must be positive, found {shown(text)}")
            return replace(model, length=within_limit(length), pi=pi)
    return replace(model, length_formula=text)


def start_at(model: Model, parameters: Mapping[str, Fraction]) -> float:
    """The left end of the interval."""
    return float(rough_value(model.start, dict(model.definitions), parameters))


def interval_text(model: Model) -> str:
    """The interval, for a message."""
    if model.start == "0":
        return f"[0, {model.length_text}]"
    start, length = (exact(parse(x), _as_typed) for x in (model.start, model.length_text))
    return f"[{start}, {start + length}]".replace("**", "^")


def _as_typed(node: Node) -> Exact:
    import sympy

    return sympy.Symbol(node.text)


def _key(model: Model) -> str:
    return "model.length" if model.start == "0" else "model.interval"


def length_at(model: Model, parameters: Mapping[str, Fraction]) -> float:
    """The length, which must be positive."""
    length = float(rough_value(model.length_text, dict(model.definitions), parameters))
    if not 0 < length < np.inf:
        raise InputError(
            f"{_key(model)}: the length must be positive, and {model.length_text} is {length:.6g}"
        )
    return length


def require_positive_length(model: Model, diagram: DiagramRequest) -> None:
    """Look for a value in the range at which the length is not positive.

    This search is for an early message. It is the checker that proves the length positive.
    """
    low, high, largest = float(diagram.low), float(diagram.high), 0.0
    for _ in range(ZOOMS):
        points = np.linspace(low, high, SAMPLES)
        given = {**diagram.parameters, diagram.parameter: points}
        lengths = rough_value(model.length_text, dict(model.definitions), given) + 0 * points
        lengths = np.where(np.isfinite(lengths), lengths, 0)
        largest, least = max(largest, lengths.max()), int(lengths.argmin())
        if lengths[least] <= NEGLIGIBLE * largest:
            raise InputError(
                f"{_key(model)}: the length must be positive on all of diagram.range, and "
                f"{model.length_text} is not at {diagram.parameter} = {points[least]:.6g}"
            )
        low, high = points[max(least - 1, 0)], points[min(least + 1, SAMPLES - 1)]
