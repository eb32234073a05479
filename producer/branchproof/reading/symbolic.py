"""SymPy expressions from the Python interface, printed as text for the one reader."""

from decimal import Context, Decimal
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from branchproof.errors import InputError
from branchproof.model.expansion import FUNCTIONS
from branchproof.reading import words
from branchproof.reading.messages import shown
from branchproof.reading.notation import canonical_name
from branchproof.reading.scope import Scope

_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Float, sympy.Symbol)
_STRUCTURE = (sympy.Derivative, sympy.Tuple, sympy.Equality, AppliedUndef)


def printed(value: Any, scope: Scope) -> str:
    """A SymPy expression or equation as text."""
    for part in sympy.preorder_traversal(value):
        known = isinstance(part, _ARITHMETIC + _STRUCTURE) or part in (sympy.pi, sympy.E)
        if not known and type(part).__name__ not in FUNCTIONS:
            raise InputError(
                f"SymPy's {shown(part)} is not supported; the functions are {', '.join(FUNCTIONS)}"
            )
    return str(_Printer(scope).doprint(value))


def decimal(number: Any) -> Decimal:
    """A SymPy Float as it was written: a double's shortest form, or else all its digits."""
    double = Decimal(repr(float(number)))
    digits = double if sympy.Float(float(number)) == number else Decimal(str(number))
    return digits.normalize(Context(prec=len(digits.as_tuple().digits)))


class _Printer(StrPrinter):  # type: ignore[misc]
    """SymPy's own spelling, but for what the reader could take for something else."""

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.scope = scope

    def _print_Symbol(self, symbol: Any) -> str:
        name, scope = canonical_name(symbol), self.scope
        if name in (*scope.declared, *scope.positions, "t") or words.derivative(name, scope):
            return name
        raise words.unknown_name(name, scope)

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: Any) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and name not in ("lap", "dx", "mean", "norm"):
            name = canonical_name(name)
            if name not in (*self.scope.components, *self.scope.definitions):
                raise InputError(f"the function {name} is neither a component nor a definition")
            variables = {*self.scope.positions, "t"}
            if self.scope.role != "measure" and not {*map(self._print, call.args)} <= variables:
                raise InputError(f"in {shown(call)}, the arguments must be the position and t")
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Float(self, number: Any) -> str:
        return format(decimal(number), "f")
