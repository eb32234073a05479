"""Mathematics as it was typed, rewritten as little as possible into the certificate's grammar."""

import re
from dataclasses import replace

from lark import Token, Tree

from branchproof.errors import InputError
from branchproof.model.syntax import parse
from branchproof.reading import unsupported, words
from branchproof.reading.grammar import Syntax, syntax
from branchproof.reading.messages import shown
from branchproof.reading.notation import is_sympy, spell_greek
from branchproof.reading.pasting import MAX_DERIVATIVES, one_spelling, opening
from branchproof.reading.pieces import HOLE, Factor, Piece, idle, product
from branchproof.reading.rates import TIME
from branchproof.reading.scope import Scope


def as_text(value: object, scope: Scope) -> str:
    """A text as it is, or a SymPy expression or equation as text."""
    if isinstance(value, str):
        return value
    if not is_sympy(value, "Basic"):
        raise InputError(f"expected text in quotes, found {shown(value)}")
    from branchproof.reading.symbolic import printed

    return printed(value, scope)


def strict_sides(typed: object, scope: Scope) -> list[str]:
    """The one or two sides of an equation, with every name known."""
    text = one_spelling(as_text(typed, scope), scope)
    sides = [side.strip() for side in typed_sides(text)]
    if len(sides) > 2:
        raise InputError("it has more than one '='; give each equation a key of its own")
    if len(sides) == 2 and not all(sides):
        raise InputError("one side of '=' is empty")
    if (
        len(sides) == 2
        and sides[0].endswith("'")
        and spell_greek(sides[0][:-1]) in scope.components
    ):
        raise InputError(
            f"{sides[0]} is a derivative in space, and for that write dx({sides[0][:-1]}); "
            f"the time derivative is {sides[0][:-1]}_t"
        )
    writer = _Writer(scope)
    try:
        trees = [parse(writer.closed(syntax(side, scope)).text) for side in sides]
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    for node in (node for tree in trees for node in tree.walk() if node.kind == "call"):
        if node.label in scope.declared and node.label != TIME and scope.role != "measure":
            raise InputError(
                f"it needs the function {node.label}, and the problem declares its own "
                f"{node.label!r}; rename that"
            )
    return [tree.text for tree in trees]


def strict_expression(typed: object, scope: Scope) -> str:
    """An expression, with every name known."""
    sides = strict_sides(typed, scope)
    if len(sides) > 1:
        raise InputError("expected an expression, without '='")
    return sides[0]


def typed_sides(text: str) -> list[str]:
    """What stands around '=' or '==', or in SymPy's Eq(left, right)."""
    if text.startswith("Eq(") and text.endswith(")") and opening(text, len(text) - 1) == 2:
        for comma in re.finditer(",", text):
            left = text[3 : comma.start()]
            if left.count("(") == left.count(")"):
                return [left, text[comma.end() : -1]]
    return re.split("==?", text)


def _arguments(group: Syntax) -> list[Syntax]:
    return list(group.children[1:-1:2]) if isinstance(group, Tree) else []


class _Writer:
    """From a tree of `grammar` to strict text. Each rule has the method of its name."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def piece(self, node: Syntax) -> Piece:
        if isinstance(node, Tree):
            piece: Piece = getattr(self, node.data)(*node.children)
            return piece
        if node.type == "OPERATOR":
            return self.derivative(node)
        if node.type == "FUNCTION":
            return Piece(f"{node}({HOLE})", "function")
        if node.type == "NAME" and node not in self.scope.known:
            raise words.unknown_name(str(node), self.scope)
        return Piece(str(node), node.type.lower())

    def closed(self, node: Syntax) -> Piece:
        """A piece that is a value, and no operator."""
        piece = self.piece(node)
        if piece.is_operator:
            raise idle(piece)
        return piece

    def derivative(self, letters: str) -> Piece:
        """The operator that takes one derivative for each letter."""
        if "t" in letters:
            if self.scope.role != "equation":
                raise InputError("a time derivative may stand only in an equation")
            if letters != "t":
                raise InputError("the only time derivative supported is the first, as in u_t")
            return Piece(f"{TIME}({HOLE})", "call", letters)
        if len(letters) > MAX_DERIVATIVES:
            raise InputError(f"a derivative of order {len(letters)} is not supported")
        pairs, odd = divmod(len(letters), 2)
        calls = "dx(" * odd + "lap(" * pairs
        return Piece(calls + HOLE + ")" * (pairs + odd), "call", str(letters))

    def sum(self, *children: Syntax) -> Piece:
        terms = [self.piece(child) for child in children[::2]]
        texts = [term.text for term in terms]
        if any(term.is_operator for term in terms):
            for index, term in enumerate(terms):
                if term.kind == "function":
                    raise idle(term)
                if not term.is_operator:
                    texts[index] = f"{term.text}*{HOLE}".removeprefix("1*")
        signs = ["", *map(str, children[1::2])]
        return Piece("".join(sign + text for sign, text in zip(signs, texts)), "sum")

    def product(self, *children: Syntax) -> Piece:
        signs = ["*", *map(str, children[1::2])]
        factors = [Factor(sign, self.piece(child)) for sign, child in zip(signs, children[::2])]
        return product(factors, self.scope)

    def signed(self, *children: Syntax) -> Piece:
        inner = self.piece(children[-1])
        text = "".join(map(str, children[:-1])) + inner.text
        kind = inner.kind if inner.kind == "function" else "sum"
        return Piece(text, kind, open_ended=inner.open_ended)

    def group(self, start: Token, *children: Syntax) -> Piece:
        if len(children) > 2:
            raise InputError(
                "a bracket holds a ',' and follows no function that takes several arguments; "
                "write decimals with a point"
            )
        inner = self.piece(children[0])
        if inner.kind == "function":
            raise idle(inner)
        return inner if inner.derivatives else Piece(f"{start}{inner.text}{children[1]}", "group")

    def suffixed(self, operand: Syntax, letters: Token) -> Piece:
        operator, inner = self.derivative(letters), self.closed(operand)
        function, _, rest = inner.text.partition("(")
        if inner.kind == "call" and function in words.ELEMENTARY:
            inside = operator.of(Piece(f"({rest}", "group")).text
            raise InputError(
                f"it is not clear what the derivative after {inner.text} is of; "
                f"write {operator.of(inner).text} or {function}({inside})"
            )
        return operator.of(inner)

    def method(self, operand: Syntax, _: Token, group: Syntax) -> Piece:
        return self.differentiated(operand, _arguments(group))

    def power(self, base: Syntax, sign: str, exponent: Syntax) -> Piece:
        above = self.closed(exponent)
        loose = above.kind not in ("group", "call")
        if (
            base in ("e", "E")
            and base not in self.scope.declared
            and re.search(r"[^\W\d]", above.text)
        ):
            return Piece(f"exp({above.bare})", "call", open_ended=loose)
        below = self.piece(base)
        count = above.bare if above.bare.isdigit() else None
        if not below.is_operator:
            text = f"{below.atom}{sign}{count or above.atom}"
            return Piece(text, "power", open_ended=loose and above.kind != "number")
        if count not in tuple("123456"):
            operator = shown(below.text.replace(HOLE, "..."))
            raise InputError(f"the power of the operator {operator} must be from 1 to 6")
        if below.kind == "function":
            return replace(below, text=f"{below.text}^{count}")
        if below.derivatives:
            return self.derivative(below.derivatives * int(count))
        result = below
        for _ in range(int(count) - 1):
            result = below.of(result)
        return result

    def call(self, name: Token, group: Syntax) -> Piece:
        arguments = _arguments(group)
        first, *others = arguments
        if self.scope.role == "measure" and not others:
            label = name if name in self.scope.components else words.ELEMENTARY.get(name, name)
            return Piece(f"{label}({self.closed(first).text})", "call")
        if name in words.DERIVATIVES:
            if name == "D" and not others:
                raise words.unknown_name("D", self.scope, called=True)
            return self.differentiated(first, others)
        if name in words.POWERS and len(others) == 1:
            return Piece(self.power(first, "^", others[0]).atom, "group")
        if name == "Rational" and len(others) == 1:
            return Piece(f"({self.closed(first).atom}/{self.closed(others[0]).atom})", "group")
        if name in ("Laplacian", "Grad", "Div") and len(others) == 1:
            variables = _arguments(others.pop())
            if len(variables) != 1 or self.variable(variables[0]) != "x":
                raise InputError(unsupported.PLANAR)
        if name not in words.CALLS and self.scope.role != "measure":
            raise words.unknown_name(str(name), self.scope, called=True)
        if others or name in (*words.POWERS, "Rational"):
            raise InputError(
                f"{name}() cannot take {len(arguments)} argument(s); write decimals with a point"
            )
        inner = self.closed(first)
        if name in words.OPERATORS:
            return self.derivative(words.OPERATORS[name]).of(Piece(f"({inner.text})", "group"))
        return Piece(f"{words.ELEMENTARY.get(name, name)}({inner.text})", "call")

    def differentiated(self, operand: Syntax, how: list[Syntax]) -> Piece:
        """The arguments of diff: variables, each perhaps with a count, in a bracket or not."""
        flat: list[Syntax] = []
        for item in how:
            flat += _arguments(item) if isinstance(item, Tree) and item.data == "group" else [item]
        steps: list[str] = []
        for item in flat:
            if item not in tuple("12345678"):
                steps.append(self.variable(item))
            elif steps and len(steps[-1]) == 1:
                steps[-1] *= int(str(item))
            elif len(flat) == 1:
                steps.append("x" * int(str(item)))
            else:
                raise InputError("write a derivative as in diff(u, x, 2)")
        return self.derivative("".join(steps) or "x").of(self.closed(operand))

    def variable(self, node: Syntax) -> str:
        """x for the position, and t for the time."""
        name = str(node) if isinstance(node, Token) and node.type == "NAME" else ""
        if name in (*self.scope.positions, "t"):
            return "x" if name in self.scope.positions else "t"
        if name in ("y", "z") and name not in self.scope.declared:
            raise InputError(unsupported.PLANAR)
        raise InputError(
            f"a derivative is taken in {self.scope.position} or t, as in "
            f"diff(u, {self.scope.position}, 2); model.position gives the position another name"
        )
