"""The strict reader: one function for each table of the format, with its limits."""

import re
from itertools import pairwise
from typing import Any, get_args

from flint import fmpq

from ..failures import expect, inside
from .certificate import (
    Branch,
    Certificate,
    Coordinate,
    Crossing,
    Diagram,
    Distance,
    Form,
    Frame,
    Inverse,
    Limit,
    LimitSegment,
    NamedState,
    PieceUse,
    Plain,
    Segment,
    Stages,
    State,
    Table,
    Window,
)
from .encoding import decode
from .models import (
    MAX_COMPONENTS,
    MAX_TERMS,
    expect_consistent_model,
    expression,
    measure_term,
    model,
)
from .modes import NO_MODES, ModeSet
from .values import Value

VERSIONS = (1, 2)
MAX_SUMMANDS = 4  # tables of one unknown's curve
MAX_UNKNOWNS = 2 + 2 * MAX_COMPONENTS
MAX_MODES = 2000
MAX_DEGREE = 24  # of J and K, and of `cut`
MAX_CURVE_DEGREE = 48
MAX_EXPONENT = 400
MAX_SEGMENTS = 20_000
MAX_PIECES = 40_000
SEGMENT_KEYS = ("kind", "q", "weights", "radii", "modes", "curve", "inverse", "tail", "cut")
LIMIT_SEGMENT_KEYS = ("q", "weights", "radii", "modes", "curve", "inverse", "cut")
MAX_LIMITS = 20
MAX_LIMIT_SEGMENTS = 200
MAX_PARTS = 64
MAX_STAGES = 512
MAX_STAGE_END = 2**24
MAX_STAGE_COLUMNS = 2**16


def read(data: bytes) -> Certificate:
    """The certificate, checked as far as it can be with no equation expanded or table inflated."""
    raw = decode(data)
    header = raw if isinstance(raw, dict) else {}
    expect(header.get("format") == "branchproof certificate", "unknown format")
    version = header.get("version")
    expect(version in VERSIONS, "unknown version: this checker reads versions 1 and 2")
    result = certificate(Value(raw, version=Value(version, "version").of_type(int)))
    expect_consistent(result)
    if result.diagram:
        expect_consistent_diagram(result.diagram)
    if result.diagram and result.diagram.frame:
        expect_consistent_frame(result.diagram.frame, len(result.model.components))
    if result.model.boundary:
        expect_consistent_boundary(result)
    for i, asked in enumerate(result.limits):
        with inside(f"limits[{i}]"):
            expect_consistent_limit(asked, result)
    return result


def certificate(value: Value) -> Certificate:
    keys = ("format", "version", "title", "notes", "model", "measure", "diagram", "states")
    fields = value.fields(*keys, "distances", optional=() if value.version == 1 else ("limits",))
    fields["format"].label()
    title = fields["title"].label()
    fields["notes"].named(note)
    return Certificate(
        title=title,
        model=model(fields["model"]),
        measure=fields["measure"].array(measure_term, 1, MAX_TERMS),
        diagram=diagram(fields["diagram"]),
        states=fields["states"].array(named_state, 0, 200),
        distances=fields["distances"].array(distance, 0, 1000),
        limits=fields["limits"].array(limit, 0, MAX_LIMITS) if "limits" in fields else (),
    )


def note(value: Value) -> str:
    return value.text("a note", 100_000)


def index(value: Value) -> int:
    return value.integer(0, MAX_SEGMENTS - 1)


def mode(value: Value) -> int:
    return value.integer(0, MAX_MODES)


def named_state(value: Value) -> NamedState:
    fields = value.fields("name", "parameters", "segment")
    return NamedState(
        name=fields["name"].label(),
        parameters=fields["parameters"].named(Value.rational),
        segment=state(fields["segment"]),
    )


def distance(value: Value) -> Distance:
    fields = value.fields("states", "combination")
    first, second = fields["states"].array(index, 2, 2)
    return Distance(first, second, combination(fields["combination"]))


def combination(value: Value) -> tuple[fmpq, ...]:
    return value.array(Value.rational, 1, MAX_COMPONENTS)


def limit(value: Value) -> Limit:
    fields = value.fields("state", "parameter", "combination", "base", "segments")
    return Limit(
        state=index(fields["state"]),
        parameter=fields["parameter"].name(),
        combination=fields["combination"].array(combination, 1, MAX_COMPONENTS),
        base=state(fields["base"]),
        segments=fields["segments"].array(limit_segment, 1, MAX_LIMIT_SEGMENTS),
    )


def limit_segment(value: Value) -> LimitSegment:
    fields = value.fields(*LIMIT_SEGMENT_KEYS, "end", "scale", "tails")
    return LimitSegment(
        **shared(fields), end=fields["end"].rational(), scale=fields["scale"].rational()
    )


def diagram(value: Value) -> Diagram | None:
    if value.raw is None:
        return None
    keys = ("parameters", "parameter", "segments", "range", "branches")
    fields = value.fields(*keys, optional=() if value.version == 1 else ("frame",))
    parameters = fields["parameters"].named(Value.rational)
    parameter = fields["parameter"].name()
    segments = fields["segments"].array(diagram_segment, 1, MAX_SEGMENTS)
    low, high = fields["range"].array(Value.rational, 2, 2)
    branches = fields["branches"].array(branch, 1, MAX_PIECES)
    variables = frame(fields["frame"]) if "frame" in fields else None
    return Diagram(parameters, parameter, segments, low, high, branches, variables)


def frame(value: Value) -> Frame:
    fields = value.fields("offsets", "matrix", "combination")
    return Frame(
        offsets=fields["offsets"].array(expression, 1, MAX_COMPONENTS),
        matrix=fields["matrix"].array(combination, 1, MAX_COMPONENTS),
        combination=fields["combination"].array(combination, 1, MAX_COMPONENTS),
    )


def branch(value: Value) -> Branch:
    fields = value.fields("pieces", "closed")
    return Branch(
        pieces=fields["pieces"].array(piece_use, 1, MAX_PIECES),
        closed=fields["closed"].of_type(bool),
    )


def piece_use(value: Value) -> PieceUse:
    fields = value.fields("segment", "mirror", "reverse")
    return PieceUse(
        segment=index(fields["segment"]),
        mirror=fields["mirror"].of_type(bool),
        reverse=fields["reverse"].of_type(bool),
    )


def diagram_segment(value: Value) -> Segment:
    kind = value.of_type(dict).get("kind")
    if kind == "plain":
        return plain(value)
    if kind == "window":
        return window(value)
    if kind != "crossing":
        value.refuse("expected the kind plain or window or crossing")
    return crossing(value)


def state(value: Value) -> State:
    if value.of_type(dict).get("kind") != "state":
        value.refuse("expected the kind state")
    return State(**shared(segment_fields(value)))


def plain(value: Value) -> Plain:
    fields = segment_fields(value, "tangents", optional=("parent",))
    return Plain(
        **shared(fields),
        tangents=fields["tangents"].array(table, 2, 1 + MAX_COMPONENTS),
        parent=fields["parent"].array(mode_set, 1, MAX_COMPONENTS) if "parent" in fields else None,
    )


def window(value: Value) -> Window:
    fields = segment_fields(value, "parent", "pivot", "forcing")
    return Window(
        **shared(fields),
        parent=fields["parent"].array(mode_set, 1, MAX_COMPONENTS),
        pivot=coordinate(fields["pivot"]),
        forcing=coordinate(fields["forcing"]),
    )


def crossing(value: Value) -> Crossing:
    fields = segment_fields(value, "parent", "pivot", "window")
    return Crossing(
        **shared(fields),
        parent=fields["parent"].array(mode_set, 1, MAX_COMPONENTS),
        pivot=coordinate(fields["pivot"]),
        window=index(fields["window"]),
    )


def segment_fields(value: Value, *further: str, optional: tuple[str, ...] = ()) -> dict[str, Value]:
    """Version 1 has no optional key."""
    if value.version == 1:
        return value.fields(*SEGMENT_KEYS, *further)
    optional = ("knee", "stages", "stability", *optional)
    return value.fields(*SEGMENT_KEYS, "form", *further, optional=optional)


def shared(fields: dict[str, Value]) -> dict[str, Any]:
    """The fields of `Segment`, which every kind has."""
    q = fields["q"].rational()
    weights = fields["weights"].array(Value.rational, 1, MAX_UNKNOWNS)
    r, R = fields["radii"].array(Value.rational, 2, 2)
    m = fields["modes"].integer(1, MAX_MODES)
    return {
        "q": q,
        "weights": weights,
        "r": r,
        "R": R,
        "m": m,
        "curve": fields["curve"].array(summands, 1, MAX_UNKNOWNS),
        "inverse": inverse(fields["inverse"]),
        "tail": tail(fields["tail"]) if "tail" in fields else parts(fields["tails"]),
        "cut": fields["cut"].integer(0, MAX_DEGREE),
        "form": fields["form"].one_of(get_args(Form)) if "form" in fields else "semilinear",
        "knee": fields["knee"].integer(1, m) if "knee" in fields else 1,
        "stability": fields.get("stability"),
        "stages": stages(fields["stages"]) if "stages" in fields else None,
    }


def summands(value: Value) -> tuple[Table, ...]:
    return (table(value),) if value.version == 1 else value.array(table, 1, MAX_SUMMANDS)


def tail(value: Value) -> tuple[Table, ...] | Table:
    return table(value) if value.version == 1 else value.array(table, 1, (2 * MAX_COMPONENTS) ** 2)


def parts(value: Value) -> tuple[Table, ...]:
    return value.array(table, 1, MAX_PARTS)


def stages(value: Value) -> Stages:
    fields = value.fields("ends", "tail")
    ends = fields["ends"].array(stage_end, 1, MAX_STAGES)
    return Stages(ends, table(fields["tail"], MAX_STAGE_COLUMNS))


def stage_end(value: Value) -> int:
    return value.integer(2, MAX_STAGE_END)


def table(value: Value, most_columns: int = MAX_MODES) -> Table:
    fields = value.fields("rows", "columns", "exponent", "data")
    return Table(
        rows=fields["rows"].integer(1, MAX_CURVE_DEGREE + 1),
        columns=fields["columns"].integer(1, most_columns),
        exponent=fields["exponent"].integer(-MAX_EXPONENT, MAX_EXPONENT),
        data=fields["data"].of_type(bytes),
    )


def inverse(value: Value) -> Inverse:
    fields = value.fields("degree", "row_exponents", "column_exponents", "data")
    return Inverse(
        degree=fields["degree"].integer(0, MAX_DEGREE),
        row_exponents=fields["row_exponents"].of_type(bytes),
        column_exponents=fields["column_exponents"].of_type(bytes),
        data=fields["data"].of_type(bytes),
    )


def mode_set(value: Value) -> ModeSet:
    if value.raw is None:
        return NO_MODES
    offset, step = value.array(mode, 2, 2)
    return ModeSet(offset, step)


def coordinate(value: Value) -> Coordinate:
    return Coordinate(*value.array(mode, 2, 2))


def expect_consistent(file: Certificate) -> None:
    """The rules that join different parts of the certificate."""
    size = len(file.model.components)
    names = {state.name for state in file.states}
    expect_consistent_model(file.model, file.parameter_names())
    expect(bool(file.diagram or file.states), "there is neither a diagram nor a state")
    expect(len(names) == len(file.states), "two states have one name")
    for term in file.measure:
        expect(term.component < size, "the measure names no component")
        within = term.position is None or 0 <= term.position <= 1
        expect(within, "the measure's position is outside [0, 1]")
    for asked in file.distances:
        expect(max(asked.first, asked.second) < len(file.states), "a distance names no state")
        expect(len(asked.combination) == size, "a distance needs a number for each component")


def expect_consistent_diagram(diagram: Diagram) -> None:
    expect(diagram.low < diagram.high, "the range is not increasing")
    forms = {segment.form for segment in diagram.segments}
    expect(len(forms) == 1, "the segments of the diagram have different forms")
    uses = [use for branch in diagram.branches for use in branch.pieces]
    different = {(use.segment, use.mirror) for use in uses}
    expect(len(different) == len(uses), "a piece occurs twice")
    named = {use.segment for use in uses}
    everything = set(range(len(diagram.segments)))
    expect(named == everything, "the pieces do not name exactly the segments")


def expect_consistent_frame(variables: Frame, size: int) -> None:
    rows = [*variables.matrix, *variables.combination]
    parts = [variables.offsets, variables.matrix, variables.combination, *rows]
    complete = all(len(part) == size for part in parts)
    expect(complete, "the frame has not an offset, a row and a column for each component")


def expect_consistent_boundary(file: Certificate) -> None:
    expect(not file.limits, "there are limits with a boundary")
    segments = [x.segment for x in file.states] + list(
        file.diagram.segments if file.diagram else ()
    )
    for segment in segments:
        expect(segment.form == "general", "with a boundary, a segment is not of the general form")
        expect(segment.knee == 1, "with a boundary, a segment has a knee")


def expect_consistent_limit(asked: Limit, file: Certificate) -> None:
    size = len(file.model.components)
    shape = {len(asked.combination), *map(len, asked.combination)}
    expect(shape == {size}, "the combination has not a row and a column for each equation")
    expect(asked.state < len(file.states), "the limit names no state")
    named = file.states[asked.state]
    start = file.model.position.start if file.model.position else "0"
    moves = file.declared_names().intersection(re.findall(r"\w+", start))
    expect(not moves, "with limits, the start of the interval holds a declared name")
    expect(named.segment.form == "semilinear", "the limit's state is not of the semilinear form")
    expect(asked.base.form == "general", "the base is not of the general form")
    expect(asked.base.stability is None, "the base has stability data")
    expect(asked.base.knee == 1, "the knee of the base is not 1")
    expect(asked.parameter in named.parameters, "the limit names no parameter of its state")
    ends = [fmpq(0), *(segment.end for segment in asked.segments)]
    expect(all(a < b for a, b in pairwise(ends)), "the ends do not rise from 0")
    expect(ends[-1] == named.parameters[asked.parameter], "the last end is not the state's value")
