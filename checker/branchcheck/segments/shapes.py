"""The rules of format.md on the shape of a segment, which need no table to be inflated."""

from itertools import pairwise

from ..failures import expect
from ..model import Unknowns
from ..reading import ALL_MODES, MODE_ZERO, ModeSet, Plain, Segment, Split, State, Table, Window
from ..reading.reader import MAX_DEGREE

MAX_Q = 8


def parent_sets(segment: Segment) -> tuple[ModeSet, ...] | None:
    return segment.parent if isinstance(segment, Plain | Split) else None


def mode_sets(segment: Segment, unknowns: Unknowns) -> list[ModeSet]:
    """The set of each unknown."""
    parent = parent_sets(segment) or [ALL_MODES] * len(unknowns.u)
    return [*[MODE_ZERO] * len(unknowns.scalars), *parent, *[ALL_MODES] * len(unknowns.v)]


def expect_shape(segment: Segment, unknowns: Unknowns) -> None:
    parent = parent_sets(segment)
    if parent is not None:
        expect(len(parent) == len(unknowns.u), "there is not one parent set for each component")
        expect(all(modes.is_even() for modes in parent), "a parent set is not even")
    if isinstance(segment, Split):
        expect_split_shape(segment, components=len(unknowns.u))
    expect_curve_shape(segment, unknowns)
    expect_inverse_shape(segment, unknowns)
    expect_stage_shape(segment, unknowns)
    expect(segment.q <= MAX_Q, "q is above 8")
    if isinstance(segment, Plain):
        expect_tangent_shape(segment, unknowns)


def expect_split_shape(segment: Split, components: int) -> None:
    if isinstance(segment, Window):
        expect(segment.forcing.component < components, "the forcing names no component")
    expect(segment.pivot.component < components, "the pivot names no component")


def expect_curve_shape(segment: Segment, unknowns: Unknowns) -> None:
    count = unknowns.count
    complete = len(segment.weights) == count and len(segment.curve) == count
    expect(complete, f"expected {count} weights and curves")
    for i in unknowns.scalars:
        expect(
            all(table.columns == 1 for table in segment.curve[i]),
            "a scalar has more than one column",
        )
    for table in segment.curve_tables:
        expect((table.rows == 1) == isinstance(segment, State), "a curve has the wrong rows")


def expect_inverse_shape(segment: Segment, unknowns: Unknowns) -> None:
    entries = len(unknowns.fields) ** 2
    if isinstance(segment.tail, Table):
        expect(segment.tail.columns == entries, "K has the wrong shape")
    else:
        expect(len(segment.tail) == entries, f"expected {entries} tables in the tail")
        constant = all(table.columns == 1 for table in segment.tail)
        expect(constant or segment.form == "general", "K has more than one column")
    K_degree = max(table.rows for table in segment.tail_tables) - 1
    expect(K_degree <= MAX_DEGREE, "K has the wrong shape")
    if isinstance(segment, State):
        expect(K_degree == 0 and segment.inverse.degree == 0, "a state depends on s")


def expect_stage_shape(segment: Segment, unknowns: Unknowns) -> None:
    if segment.stages is None:
        return
    ends, table = segment.stages.ends, segment.stages.tail
    expect(segment.form == "semilinear", "a segment with stages is not of the semilinear form")
    rising = all(a < b for a, b in pairwise((segment.m, *ends)))
    expect(rising, "the ends of the stages do not rise from m")
    columns = len(ends) * len(unknowns.fields) ** 2
    expect(table.columns == columns, f"expected {columns} columns in the table of the stages")
    expect(table.rows - 1 <= MAX_DEGREE, f"the degree of the stages is above {MAX_DEGREE}")
    expect(table.rows == 1 or not isinstance(segment, State), "a state depends on s")


def expect_tangent_shape(segment: Plain, unknowns: Unknowns) -> None:
    reason = "the tangents have the wrong shape"
    expect(len(segment.tangents) == unknowns.count, reason)
    expect(segment.tangents[0].columns == 1, reason)
    for table in segment.tangents:
        expect(table.rows == 2 and table.columns <= segment.m, reason)
