"""The [model] table, and the test that a model is in the class that can be proved."""

import sys
from collections.abc import Collection, Mapping
from fractions import Fraction

from branchproof.equations import Polynomial, expand
from branchproof.errors import InputError
from branchproof.problem import Model
from branchproof.reading import values
from branchproof.reading.measures import read_length
from branchproof.reading.messages import at
from branchproof.reading.rewriting import names_in, strict_equation

MAX_COMPONENTS = 16
MAX_PARAMETERS = 200
MODEL_KEYS = ("length", "equations", "parameters")


def read_parameters(value: object, key: str) -> dict[str, Fraction]:
    """A table of exact values, found under `key`."""
    with at(key):
        entries = values.by_name(value)
    parameters = {}
    for name, entry in entries.items():
        with at(f"{key}.{name}"):
            parameters[name] = values.exact_number(entry)
    return parameters


def read_model(table: Mapping[str, object], parameters: Collection[str]) -> Model:
    """The model, given the name of every parameter that the problem declares anywhere."""
    with at("model.length"):
        length, pi = read_length(table.get("length", 1))
    with at("model.equations"):
        typed = values.by_name(table["equations"])
        if not 1 <= len(typed) <= MAX_COMPONENTS:
            raise InputError(f"expected 1 to {MAX_COMPONENTS} equations, found {len(typed)}")
    if len(parameters) > MAX_PARAMETERS:
        raise InputError(
            f"model.parameters: there are {len(parameters)}, and the limit is {MAX_PARAMETERS}"
        )
    equations = []
    for name, text in typed.items():
        with at(f"model.equations.{name}"):
            if name in parameters:
                raise InputError(f"{name!r} is both a component and a parameter")
            equations.append(strict_equation(values.string(text), typed, parameters))
    return Model(tuple(typed), tuple(equations), length, pi)


def used_parameters(model: Model) -> set[str]:
    """The parameters that the equations mention."""
    return {name for text in model.equations for name in names_in(text)} - set(model.components)


def check_system(model: Model, parameters: Mapping[str, Fraction], free: str | None) -> None:
    """Refuse a model that does not expand, or whose diffusion matrix is never invertible."""
    equations = expand(model, parameters, free)
    for name, diffusion, reaction in zip(model.components, equations.diffusion, equations.reaction):
        with at(f"model.equations.{name}"):
            if not diffusion:
                raise InputError(
                    "it has no diffusion term, or one with coefficient zero, so the diffusion "
                    f"matrix is singular; add a small multiple of lap({name}), or solve this "
                    f"equation for {name} and substitute it into the others"
                )
            if max(map(abs, [*diffusion.values(), *reaction.values()])) > sys.float_info.max:
                raise InputError("a coefficient is too large for floating point; rescale the model")
    # A determinant of this degree in the free parameter that has one more root is zero.
    degree = sum(max(powers[0] for powers in row) for row in equations.diffusion)
    if not any(_invertible(equations.diffusion, value) for value in range(1, degree + 2)):
        always = f" for every value of {free}" if free else ""
        raise InputError(
            f"model.equations: the diffusion matrix is singular{always}: a combination of the "
            "equations has no lap() term; use it to eliminate a component"
        )


def _invertible(diffusion: tuple[Polynomial, ...], value: int) -> bool:
    """Whether the diffusion matrix is invertible at this value of the free parameter."""
    rows = [[Fraction(0)] * len(diffusion) for _ in diffusion]
    for row, polynomial in zip(rows, diffusion):
        for powers, coefficient in polynomial.items():
            row[powers[1:].index(1)] += coefficient * value ** powers[0]
    while rows:
        pivot = next((row for row in rows if row[0]), None)
        if pivot is None:
            return False
        rows.remove(pivot)
        rows = [[a - row[0] / pivot[0] * b for a, b in zip(row[1:], pivot[1:])] for row in rows]
    return True
