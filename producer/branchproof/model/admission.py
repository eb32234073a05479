"""The test that a model can have isolated steady states: its highest derivatives can be solved
for, and its conserved totals are fixed."""

import random
import sys
from collections.abc import Mapping
from fractions import Fraction
from math import prod
from typing import Any

from flint import fmpq_poly

from ..errors import InputError
from . import matrices
from .algebra import fraction
from .equations import Equations, expand
from .problem import Model
from .variables import Jet


def check_system(model: Model, parameters: Mapping[str, Fraction], free: str | None) -> list[float]:
    """Refuse a model that does not expand, or whose diffusion matrix is never invertible.

    Return the values of the free parameter at which that matrix is singular for every state.
    """
    equations = expand(model, parameters, free)
    for name, *parts in zip(model.components, equations.diffusion, equations.reaction):
        if any(abs(c) > int(sys.float_info.max) for part in parts for c in part.values()):
            raise InputError(
                f"model.equations.{name}: a coefficient is too large for floating point; "
                "rescale the model"
            )
    if not any(equations.orders):
        raise InputError(
            f"model.equations.{model.components[0]}: it has no diffusion term, or one with "
            "coefficient zero, and nor has any other equation"
        )
    for name, row in zip(model.components, equations.leading):
        if not any(row):
            raise InputError(
                f"model.equations.{name}: it has no diffusion term, and no component that is "
                "without one, so the diffusion matrix is singular; solve this equation for a "
                "component, and substitute that into the others"
            )
    determinant = _determinant(equations, 1).gcd(_determinant(equations, 2))
    if determinant == 0:
        always = f" for every value of {free}" if free else ""
        raise InputError(
            f"model.equations: the diffusion matrix is singular{always}: a combination of the "
            "equations has none of the highest derivatives; use it to eliminate a component"
        )
    _require_constraints(model, equations.laws)
    return sorted(root for factor, _ in determinant.factor()[1] for root in _real_roots(factor))


def _real_roots(irreducible: fmpq_poly) -> list[float]:
    """A rational root is rounded correctly, as it may be an end of the range."""
    if irreducible.degree() == 1:
        root = fraction(-irreducible[0] / irreducible[1])
        return [float(root)] if abs(root) < sys.float_info.max else []
    # FLINT isolates the roots, and gives each real one an imaginary part of exactly 0.
    roots: list[Any] = irreducible.complex_roots()
    return [float(z.real) for z, _ in roots if z.imag.is_zero()]


def _require_constraints(model: Model, laws: list[list[Any]]) -> None:
    if len(laws) > len(model.constraints):
        terms = [f"{c}*{u}".removeprefix("1*") for c, u in zip(laws[-1], model.components) if c]
        mean = f"mean({' + '.join(terms)})".replace("+ -", "- ")
        totals = "a total" if len(laws) == 1 else f"{len(laws)} totals"
        raise InputError(
            f"model.constraints: the equations conserve {totals}, and their steady states are "
            f'isolated only if each is fixed, as in constraints = ["{mean} = 1"]'
        )


def _determinant(equations: Equations, seed: int) -> Any:
    """det B_top as a polynomial in the free parameter, with all else at an arbitrary point."""
    leading, chance = equations.leading, random.Random(seed)
    point = [
        fmpq_poly([0, 1] if variable == Jet(0, 0) else [chance.randint(2, 2**31)])
        for variable in equations.algebra.variables
    ]

    def value(entry: Any) -> Any:
        terms = (c * prod(x**k for x, k in zip(point, powers) if k) for powers, c in entry.items())
        return sum(terms, fmpq_poly([]))

    return matrices.determinant([list(map(value, row)) for row in leading])
