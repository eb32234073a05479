"""The parts of a certificate that differ between the versions of its format (docs/format.md).

A problem is written in the oldest version that can hold it, so that the most checkers read it.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.equations import Equations, expand
from ..model.problem import Frame, Model, Problem
from ..model.syntax import Node, parse
from ..proving import encoding

Json = dict[str, Any]


def _expansions(problem: Problem) -> list[Equations]:
    cases: list[tuple[Any, str | None]] = [(state.parameters, None) for state in problem.states]
    if problem.diagram:
        cases.insert(0, (problem.diagram.parameters, problem.diagram.parameter))
    return [expand(problem.model, parameters, free) for parameters, free in cases]


def _in_first_grammar(node: Node, model: Model) -> bool:
    if node.kind == "call":
        return node.label == "lap" and node.children[0].text in model.components
    return node.text != "pi" and (node.kind != "power" or node.children[1].text.isdigit())


def _polynomial(equations: Equations) -> bool:
    second_order = equations.semilinear and set(equations.orders) == {2}
    return second_order and all(atom.argument.is_constant for atom in equations.labels)


def version_for(problem: Problem) -> int:
    """The oldest version of the format that can hold the problem."""
    model = problem.model
    nodes = [node for text in model.equations for node in parse(text).walk()]
    first = (
        not (model.length_formula or model.definitions or model.rates or model.constraints)
        and not (problem.limits or model.boundary or model.position)
        and all(term.kind == "value" for term in problem.measure)
        and all(_in_first_grammar(node, model) for node in nodes)
        and all(map(_polynomial, _expansions(problem)))
    )
    return 1 if first else 2


def is_beyond_first_version(segment: Json) -> bool:
    """Whether a segment has a tail in stages, or is confined to its mode sets."""
    return "stages" in segment or ("parent" in segment and segment["kind"] == "plain")


def model_record(problem: Problem, version: int) -> Json:
    """The key `model`."""
    model = problem.model
    record: Json = {"components": model.components, "equations": model.equations}
    if version == 1:
        return record | {"length": str(model.length), "pi": model.pi}
    hosts = _expansions(problem)[0].hosts if model.constraints else ()
    constraints = [
        {"left": left, "right": right, "equation": host}
        for (left, right), host in zip(model.constraints, hosts, strict=True)
    ]
    definitions = [{"name": name, "expression": text} for name, text in model.definitions]
    optional = {
        "definitions": definitions,
        "rates": model.rates,
        "constraints": constraints,
        "position": model.position and {"name": model.position, "start": model.start},
        "boundary": [asdict(pair) | {"factor": str(pair.factor)} for pair in model.boundary],
    }
    return record | {"length": model.length_text} | {k: x for k, x in optional.items() if x}


def frame_record(frame: Frame) -> Json:
    """The diagram's key `frame`."""
    matrix, combination = (
        [[*map(str, row)] for row in x] for x in (frame.matrix, frame.combination)
    )
    return {"offsets": frame.offsets, "matrix": matrix, "combination": combination}


def measure_record(problem: Problem, version: int) -> list[Json]:
    """The key `measure`."""
    return [
        {"component": term.component, "coefficient": str(term.coefficient)}
        | ({"position": str(term.position)} if term.kind == "value" else {})
        | ({"kind": term.kind} if version > 1 else {})
        for term in problem.measure
    ]


def segment_record(record: Json, model: Model, version: int) -> Json:
    """A segment, from its record in the newest version."""
    if version > 1:
        return record
    entries = [encoding.read_table(table)[:, 0] for table in record["tail"]]
    rows = max(map(len, entries))
    # Version 1 keeps the factor (π/L)² out of the diffusion matrix, which K inverts.
    kappa = ((1 if model.pi else math.pi) / float(model.length)) ** 2
    tail = kappa * np.column_stack([np.pad(x, (0, rows - len(x))) for x in entries])
    quantum = 2.0 ** (np.frexp(np.abs(tail).max())[1] - 44)
    older = record | {
        "curve": [table for (table,) in record["curve"]],
        "tail": encoding.table(np.rint(tail / quantum) * quantum),
    }
    del older["form"]
    return older
