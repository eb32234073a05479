"""The linear expressions of a problem: its measure, and what a distance is of."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from branchproof.errors import InputError
from branchproof.model.problem import MeasureTerm, Model
from branchproof.model.syntax import Node, parse
from branchproof.reading.arithmetic import Exact, exact, opaque, rational
from branchproof.reading.definitions import Definitions, reached
from branchproof.reading.lengths import interval_text
from branchproof.reading.linear import Form, linear, multiple, symbol
from branchproof.reading.messages import at, shown, unknown
from branchproof.reading.rewriting import strict_expression
from branchproof.reading.scope import Scope, names_in
from branchproof.reading.system import System
from branchproof.reading.values import within_limit
from branchproof.reading.words import SUMMARIES

MAX_MEASURE_TERMS = 16


def _tree(value: object, system: System) -> Node:
    scope = system.scope.including("L")
    return parse(strict_expression(value, replace(scope, role="measure")))


def _value(tree: Node, names: Mapping[str, Exact]) -> Exact:
    import sympy

    def leaf(node: Node) -> Exact:
        if node.kind == "call":
            return opaque(node.label, exact(node.children[0], leaf))
        if node.label not in names:
            raise InputError(f"a point cannot depend on {node.label!r}")
        return names[node.label]

    return sympy.factor_terms(exact(tree, leaf))


def _plain_position(point: Node, system: System) -> Fraction | None:
    """ξ/L on an interval from 0, if the point is 0, or plainly a multiple of L or of the length."""
    model, form = system.model, linear(point, lambda node: symbol(node.text))
    if model.start != "0" or form is None:
        return None
    if not form or ("L" in form and "L" not in (*system.scope.declared, *system.definitions)):
        return multiple(form, "L")
    share = None if model.length_formula else multiple(form, "pi" if model.pi else 1)
    return share and share / model.length


def _symbolic_position(call: Node, system: System, fixed: Mapping[str, Fraction]) -> Fraction:
    import sympy

    model, point = system.model, call.children[0]
    names = {name: sympy.Dummy(name) for name in system.scope.parameters} | {"pi": sympy.pi}
    names |= {name: sympy.Rational(value) for name, value in fixed.items()}
    needed = reached([point.text, model.length_text, model.start], system.definitions)
    for name, text in system.definitions.items():
        if name in needed:
            names[name] = _value(parse(text), names)
    length = _value(parse(model.length_text), names)
    own = names.setdefault("L", length) != length
    if own and "L" in names_in(point) - reached([model.length_text], system.definitions):
        raise InputError(
            f"in {call.text!r}, L could be the interval's length or the model's own L; "
            "write the point without L"
        )
    position = rational(
        sympy.cancel((_value(point, names) - _value(parse(model.start), names)) / length)
    )
    if position is None:
        half = f"({model.length_text})/2" if own else "L/2"
        half = half if model.start == "0" else f"{model.start} + {half}"
        raise InputError(
            f"the point in {call.text!r} is not a rational fraction of the length, the same at "
            f"all parameters; write it as one, such as {call.label}({half})"
        )
    return position


def _position(call: Node, system: System, fixed: Mapping[str, Fraction]) -> Fraction:
    """ξ/L for the point at which `call` evaluates a component."""
    point = call.children[0]
    position = _plain_position(point, system) if names_in(point) <= {"L"} else None
    if position is None:
        position = _symbolic_position(call, system, fixed)
    if not 0 <= position <= 1:
        raise InputError(
            f"the point in {call.text!r} is outside the interval {interval_text(system.model)}"
        )
    return within_limit(position)


def _coefficients(form: Form | None, symbols: Sequence[Hashable], text: str) -> list[Fraction]:
    """The coefficients of a linear form that is not zero."""
    if form is None or 1 in form:
        raise InputError(
            f"{shown(text)} is not a linear combination of components with rational coefficients"
        )
    if not form:
        raise InputError(f"{shown(text)} is zero")
    return [within_limit(form.get(key, Fraction(0))) for key in symbols]


def read_measure(
    value: object, system: System, fixed: Mapping[str, Fraction]
) -> tuple[MeasureTerm, ...]:
    """A combination such as "x(0) + 2*mean(y)", with like terms collected.

    `fixed` are the parameters that have one value throughout the problem.
    """
    components = system.model.components
    tree = _tree(value, system)
    symbols: list[MeasureTerm] = []

    def term(component: int, position: Fraction = Fraction(0), kind: str = "value") -> MeasureTerm:
        if (key := MeasureTerm(component, Fraction(1), position, kind)) not in symbols:
            symbols.append(key)
        return key

    def leaf(node: Node) -> Form:
        if node.kind == "name" and node.label in components:
            raise InputError(f"say where {node.label} is taken, as in {node.label}(0)")
        if node.kind == "name":
            raise InputError(f"{node.label!r} is not a component, and coefficients must be numbers")
        if node.label in components:
            return symbol(term(components.index(node.label), _position(node, system, fixed)))
        inner = node.children[0]
        if node.label not in SUMMARIES:
            raise unknown("component", node.label, (*components, *SUMMARIES))
        if node.label == "mean":
            weights = enumerate(_combination(inner, components))
            return {term(i, kind="mean"): c for i, c in weights if c}
        if inner.text not in components:
            raise InputError(
                f"{node.label}() takes one component, as in {node.label}({components[0]})"
            )
        return symbol(term(components.index(inner.text), kind=node.label))

    form = linear(tree, leaf)
    if len(symbols) > MAX_MEASURE_TERMS:
        raise InputError(f"it has {len(symbols)} terms, and the limit is {MAX_MEASURE_TERMS}")
    coefficients = _coefficients(form, symbols, tree.text)
    return tuple(replace(key, coefficient=c) for key, c in zip(symbols, coefficients) if c)


def parse_measure(
    text: object,
    components: Sequence[str],
    length: str = "1",
    fixed: Mapping[str, Fraction] | None = None,
    definitions: Definitions | None = None,
    start: str = "0",
) -> tuple[MeasureTerm, ...]:
    """A measure such as "max(u) - min(u)" or "u(L/2)", apart from a problem file.

    The interval and the definitions are as a certificate spells them. They, and the parameters
    that are `fixed` throughout, matter only for the value at a point that is not given by L.
    """
    fixed, named = fixed or {}, definitions or {}
    others = reached([length, start, *named], named) - {*components}
    scope = Scope(tuple(components), tuple(sorted({*others, *fixed})))
    model = Model(scope.components, (), length_formula=length, start=start)
    with at("measure"):
        return read_measure(text, System(model, scope, fixed, named), fixed)


def read_combination(value: object, system: System) -> tuple[Fraction, ...]:
    """The coefficient of each component in an expression such as "x + y"."""
    return _combination(_tree(value, system), system.model.components)


def _combination(tree: Node, components: tuple[str, ...]) -> tuple[Fraction, ...]:
    def leaf(node: Node) -> Form:
        if node.text not in components:
            raise unknown("component", node.text, components)
        return symbol(node.text)

    return tuple(_coefficients(linear(tree, leaf), components, tree.text))
