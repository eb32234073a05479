"""Values at an end, as in u'(0) + u(0) = 1, which is how boundary conditions are mostly written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lark import Token

from branchproof.errors import InputError
from branchproof.model.problem import Model
from branchproof.model.syntax import Node, parse
from branchproof.reading.arithmetic import Exact, exact, opaque
from branchproof.reading.definitions import Definitions, fields
from branchproof.reading.lengths import interval_text
from branchproof.reading.pasting import opening
from branchproof.reading.rewriting import strict_expression
from branchproof.reading.scope import Scope
from branchproof.reading.tokens import tokens

ENDS = ("left", "right")


@dataclass(frozen=True)
class Ends:
    """The interval of a model, with the names in which its ends may be written."""

    model: Model
    scope: Scope
    definitions: Definitions

    def without_points(self, text: str) -> tuple[str, set[str]]:
        """An expression in one spelling without its points, and the ends that those were."""
        text, named = re.sub(r" ?, ?t ?\)", ")", text), set()
        for start, stop in reversed(list(self._brackets(text))):
            named.add(self._end_at(text[start + 1 : stop - 1].strip()))
            text = text[:start].rstrip() + " " * text[stop : stop + 1].isalnum() + text[stop:]
        return text, named

    def _brackets(self, text: str) -> Iterator[tuple[int, int]]:
        """Each bracket that holds no field, and follows a field without a sign between."""
        scope = self.scope.including("L")
        varying = fields(
            {*scope.components, scope.position} - {*scope.parameters}, self.definitions
        )
        found = tokens(text, scope)

        def holds_field(start: int, stop: int) -> bool:
            inside = (x for x in found if start <= _offset(x) < stop)
            return any(x.type == "NAME" and x in varying for x in inside)

        def ends_in_field(k: int) -> bool:
            token, start = found[k], _offset(found[k])
            if token.type == "CLOSE":
                stop = text.index(")", start)
                return (first := opening(text, stop)) in starts or holds_field(first, stop)
            if token.type == "NUMBER":
                return k > 1 and found[k - 1].type == "POWER" and ends_in_field(k - 2)
            return token.type == "SUFFIX" or (token in varying and token in scope.declared)

        joined = {_offset(x): k for k, x in enumerate(found) if x.type == "JOIN"}
        starts = set()
        for close in re.finditer(r"\)", text):
            start = opening(text, close.start())
            constant = start in joined and not holds_field(start, close.end())
            if constant and ends_in_field(joined[start] - 1):
                starts.add(start)
                yield start, close.end()

    def _end_at(self, point: str) -> str:
        import sympy

        value = self._value(strict_expression(point, self.scope.including("L")))
        start = self._value(self.model.start)
        for end, place in zip(ENDS, (start, start + self._value(self.model.length_text))):
            if sympy.cancel(value - place) == 0:
                return end
        raise InputError(
            f"the point {point} is not an end of the interval {interval_text(self.model)}; "
            f"if ({point}) is a factor, write '*' before it"
        )

    def _value(self, text: str) -> Exact:
        import sympy

        def leaf(node: Node) -> Exact:
            if node.kind == "call":
                return opaque(node.label, exact(node.children[0], leaf))
            if node.label in self.definitions:
                return self._value(self.definitions[node.label])
            if node.label == "L" and "L" not in self.scope.declared:
                return self._value(self.model.length_text)
            return sympy.Symbol(node.label)

        return exact(parse(text), leaf)


def _offset(token: Token) -> int:
    return token.start_pos or 0
