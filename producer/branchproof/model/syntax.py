"""The certificate's grammar of expressions (docs/format.md), parsed to trees."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError

MAX_CHARACTERS = 4000
MAX_NUMBER_LENGTH = 100
MAX_NESTING = 50

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{NAME})|\*\*|[-+*/^()]|(?P<stray>[^ ])")


@dataclass(frozen=True)
class Node:
    """The part of an expression that is spelt `text` and begins at index `start`.

    `kind` is number, name, call, group, sum, product or power. `label` is the name of a name or
    call. `operators` has the sign of each term of a sum, or the `*` or `/` of each factor of a
    product. A unary sign makes a sum of one term. A power has its base and its exponent.
    """

    kind: str
    text: str
    start: int
    children: tuple["Node", ...] = ()
    label: str = ""
    operators: str = ""

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, from left to right."""
        yield self
        for child in self.children:
            yield from child.walk()


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    """The syntax tree of an expression. Any name may be called."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it has {len(text)} characters, and the limit is {MAX_CHARACTERS}")
    return _Parser(text).whole()


class _Parser:
    """Recursive descent, one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text))
        self.index = 0

    def whole(self) -> Node:
        if not self.tokens:
            raise InputError("the expression is empty")
        for token in self.tokens:
            if token.lastgroup == "stray":
                hint = "; write decimals with a point" if token[0] == "," else ""
                raise InputError(f"unexpected {token[0]!r} {self.near(token.start())}{hint}")
        node = self.sum(0)
        if self.peek():
            raise InputError(f"')' has no '(' {self.near(self.position())}")
        return node

    def peek(self) -> str:
        return self.tokens[self.index][0] if self.index < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.index += 1
        return token

    def position(self) -> int:
        return self.tokens[self.index].start() if self.peek() else len(self.text)

    def near(self, position: int) -> str:
        return f"near {self.text[max(0, position - 15) : position + 15].strip()!r}"

    def node(
        self, kind: str, start: int, *children: Node, label: str = "", operators: str = ""
    ) -> Node:
        text = self.text[start : self.tokens[self.index - 1].end()]
        return Node(kind, text, start, children, label, operators)

    def sum(self, depth: int) -> Node:
        terms, signs = [self.product(depth)], "+"
        while self.peek() in ("+", "-"):
            signs += self.take()
            terms.append(self.product(depth))
        if len(terms) == 1:
            return terms[0]
        return self.node("sum", terms[0].start, *terms, operators=signs)

    def product(self, depth: int) -> Node:
        factors, operators = [self.factor(depth)], "*"
        while self.peek() in ("*", "/"):
            operators += self.take()
            factors.append(self.factor(depth))
        if self.peek() not in ("", "+", "-", ")"):
            left, right = factors[-1].text, self.factor(depth).text
            raise InputError(f"no operator between {left!r} and {right!r}; write {left}*{right}")
        if len(factors) == 1:
            return factors[0]
        return self.node("product", factors[0].start, *factors, operators=operators)

    def factor(self, depth: int) -> Node:
        if depth > MAX_NESTING:
            raise InputError(f"parentheses and signs are nested more than {MAX_NESTING} deep")
        start = self.position()
        if self.peek() in ("+", "-"):
            sign = self.take()
            return self.node("sum", start, self.factor(depth + 1), operators=sign)
        base = self.atom(depth)
        if self.peek() not in ("^", "**"):
            return base
        self.take()
        power = self.node("power", start, base, self.atom(depth))
        if self.peek() in ("^", "**"):
            raise InputError(f"a chain of powers after {power.text!r} is ambiguous; use (a^b)^c")
        return power

    def atom(self, depth: int) -> Node:
        start = self.position()
        if self.peek() == "(":
            return self.node("group", start, self.parenthesised(depth))
        token = self.take()
        if re.fullmatch(_NUMBER, token):
            if re.search(r"[eE][+-]?[0-9]{4}", token):
                raise InputError(f"the exponent of {token} has more than three digits")
            if len(token) > MAX_NUMBER_LENGTH:
                raise InputError(f"a number has more than {MAX_NUMBER_LENGTH} characters")
            return self.node("number", start)
        if not re.fullmatch(NAME, token):
            found = repr(token) if token else "the end"
            raise InputError(f"expected a number, a name or '(', found {found} {self.near(start)}")
        if self.peek() == "(":
            return self.node("call", start, self.parenthesised(depth), label=token)
        return self.node("name", start, label=token)

    def parenthesised(self, depth: int) -> Node:
        start = self.position()
        self.take()
        inner = self.sum(depth + 1)
        if self.take() != ")":
            raise InputError(f"'(' is never closed {self.near(start)}")
        return inner
