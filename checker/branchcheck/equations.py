"""Equation text to the polynomials g and h. Variable 0 is λ, and 1 to N are the components."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from .failures import expect, inside
from .polynomials import Polynomial, collect
from .reader import NAME

NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,3})?"
TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[^ ]")


@dataclass(frozen=True)
class Model:
    """The problem g + h'' = 0 on [0, L], where L is `length`, times π if `pi`."""

    g: list[Polynomial]
    h: list[Polynomial]
    length: fmpq
    pi: bool


class Expander:
    """Recursive descent over the grammar of format.md, on one budget for the whole certificate."""

    def __init__(self, model: dict[str, Any]) -> None:
        self.model, self.size, self.budget = model, len(model["components"]), 1_000_000

    def expand(self, parameters: dict[str, fmpq], free: list[str]) -> Model:
        """The model with `parameters` put in. `free` holds the name of λ, if there is one."""
        names = [*parameters, *free, *self.model["components"]]
        expect(len(set(names)) == len(names), "a parameter's name is used twice")
        self.names = {name: collect([((), value)]) for name, value in parameters.items()}
        for i, name in enumerate(free + self.model["components"], start=1 - len(free)):
            self.names[name] = {(i,): fmpq(1)}
        g, h = zip(*(self.equation(i, text) for i, text in enumerate(self.model["equations"])))
        return Model(list(g), list(h), self.model["length"], self.model["pi"])

    def equation(self, number: int, text: str) -> tuple[Polynomial, Polynomial]:
        with inside(f"equations[{number}]"):
            self.tokens = ["", *reversed(TOKEN.findall(text))]
            self.spend(len(self.tokens))
            whole = self.sum(0)
            expect(self.tokens == [""], f"unexpected {self.tokens[-1][:40]!a}")
            h = {m: c for m, c in whole.items() if m and m[-1] > self.size}  # lap(u_i) is N + i
            expect(not any(any(m[:-1]) for m in h), "a lap is multiplied by a component or a lap")
            g = {m: c for m, c in whole.items() if m not in h}
            return g, {(*m[:-1], m[-1] - self.size): c for m, c in h.items()}

    def spend(self, steps: int) -> None:
        self.budget -= steps
        expect(self.budget >= 0, "expanding the equations takes too many steps")

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        self.spend(1 + len(p) * len(q))
        result = collect((m + n, c * d) for m, c in p.items() for n, d in q.items())
        expect(all(len(m) <= 16 for m in result), "the total degree is above 16")
        return result

    def sum(self, depth: int) -> Polynomial:
        terms = list(self.product(depth).items())
        while self.tokens[-1] in ("+", "-"):  # the sign is left for the next term to take
            terms += self.product(depth).items()
        self.spend(len(terms))
        return collect(terms)

    def product(self, depth: int) -> Polynomial:
        result = self.signed(depth)
        while operator := self.take("*", "/"):
            factor = self.signed(depth)
            expect(operator == "*" or list(factor) == [()], "a divisor is zero or not constant")
            result = self.times(result, factor if operator == "*" else {(): 1 / factor[()]})
        return result

    def signed(self, depth: int) -> Polynomial:
        expect(depth <= 50, "the equation is nested more than 50 deep")
        if sign := self.take("+", "-"):
            return self.times({(): fmpq(1 if sign == "+" else -1)}, self.signed(depth + 1))
        base = self.atom(depth)
        if not self.take("^", "**"):
            return base
        digits, power = self.tokens.pop(), collect([((), fmpq(1))])
        expect(bool(re.fullmatch("0{0,98}([0-9]|1[0-6])", digits)), "an exponent is not 0 to 16")
        for _ in range(int(digits)):
            power = self.times(power, base)
        return power

    def atom(self, depth: int) -> Polynomial:
        token, components = self.tokens.pop(), self.model["components"]
        if token == "(":
            inner = self.sum(depth + 1)
            expect(self.take(")") == ")", "a parenthesis is not closed")
            return inner
        if token == "lap":
            found = self.take("(") and (name := self.take(*components)) and self.take(")")
            expect(found == ")", "lap is not applied to a component")
            return {(self.size + 1 + components.index(name),): fmpq(1)}
        if len(token) <= 100 and re.fullmatch(NUMBER, token):
            return collect([((), fmpq(*Fraction(token).as_integer_ratio()))])
        expect(token in self.names, f"expected a number or a known name, not {token[:40]!a}")
        return self.names[token]
