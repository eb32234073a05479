"""What a certificate holds, as format-2.md describes it. Nothing here is proved or inflated.

A file of version 1 is read into the same records.
"""

import re
from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq

from .modes import ModeSet
from .values import Value

Form = Literal["semilinear", "general"]
MeasureKind = Literal["value", "mean", "norm", "max", "min"]
PLAIN_LENGTH = re.compile(r"([0-9]{1,100})(?:/([1-9][0-9]{0,99}))?(\*pi)?")


@dataclass(frozen=True)
class Table:
    """`rows` times `columns` compressed integers, each standing for itself times 2^exponent."""

    rows: int
    columns: int
    exponent: int
    data: bytes


@dataclass(frozen=True)
class Inverse:
    """The matrix J, compressed."""

    degree: int
    row_exponents: bytes
    column_exponents: bytes
    data: bytes


@dataclass(frozen=True)
class Stages:
    """The matrices K_l of theory/stiff.md, compressed."""

    ends: tuple[int, ...]  # the first mode after each stage
    tail: Table  # with a column for each entry of each K_l


@dataclass(frozen=True)
class Coordinate:
    """One mode of one component."""

    component: int
    mode: int


@dataclass(frozen=True)
class Segment:
    """What all four kinds of segment have."""

    q: fmpq
    weights: tuple[fmpq, ...]
    r: fmpq
    R: fmpq
    m: int
    curve: tuple[tuple[Table, ...], ...]  # for each unknown, the tables whose sum is its centre
    inverse: Inverse  # J
    # K or P, row by row: a table for each entry, or one table with a column for each entry.
    tail: tuple[Table, ...] | Table
    cut: int
    form: Form
    knee: int  # n₀, from which the lifts count
    stability: Value | None = field(default=None, kw_only=True)  # `stability/cells` reads it
    stages: Stages | None = field(default=None, kw_only=True)

    @property
    def curve_tables(self) -> list[Table]:
        return [table for tables in self.curve for table in tables]

    @property
    def tail_tables(self) -> tuple[Table, ...]:
        return (self.tail,) if isinstance(self.tail, Table) else self.tail


@dataclass(frozen=True)
class State(Segment):
    """The unknowns are u."""


@dataclass(frozen=True)
class Plain(Segment):
    """The unknowns are λ and u."""

    tangents: tuple[Table, ...]
    parent: tuple[ModeSet, ...] | None = None  # the sets to which u is confined, if it is


@dataclass(frozen=True)
class Split(Segment):
    """A window or a crossing: u lies in the parent sets, and ℓ(v) is the pivot."""

    parent: tuple[ModeSet, ...]
    pivot: Coordinate


@dataclass(frozen=True)
class Window(Split):
    """The unknowns are λ, μ, u and v."""

    forcing: Coordinate


@dataclass(frozen=True)
class Crossing(Split):
    """The unknowns are λ, a, u and v."""

    window: int  # an index of the diagram's segments


@dataclass(frozen=True)
class Definition:
    name: str
    expression: str


@dataclass(frozen=True)
class Constraint:
    """`left` equals `right`. Their difference is added to one equation (Lemma 48)."""

    left: str
    right: str
    host: int


@dataclass(frozen=True)
class Position:
    """The variable of space. It runs from `start` to `start` + L."""

    name: str
    start: str


@dataclass(frozen=True)
class BoundaryPair:
    """`left` vanishes at the left end, and `right` at the right end."""

    component: int
    left: str
    right: str
    factor: fmpq  # of `left`, in G^L


@dataclass(frozen=True)
class Model:
    components: tuple[str, ...]
    equations: tuple[str, ...]
    length: str  # an expression; in version 1 it is "p/q" or "p/q*pi", perhaps without "/q"
    version: int = 1  # of the format, which fixes the grammar of the equations
    definitions: tuple[Definition, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    rates: tuple[str | None, ...] = ()  # none at all, or one item for each component
    position: Position | None = None
    boundary: tuple[BoundaryPair, ...] = ()  # with none, the odd derivatives vanish at both ends

    def plain_length(self) -> tuple[fmpq, bool] | None:
        """If L is written as in version 1: the rational, and whether π multiplies it."""
        plain = PLAIN_LENGTH.fullmatch("1*pi" if self.length == "pi" else self.length)
        if plain is None:
            return None
        return fmpq(int(plain[1]), int(plain[2] or 1)), bool(plain[3])


@dataclass(frozen=True)
class MeasureTerm:
    """`coefficient` times a number that is read off one component."""

    component: int
    coefficient: fmpq
    position: fmpq | None = None  # of a value, as a fraction of L
    kind: MeasureKind = "value"


@dataclass(frozen=True)
class PieceUse:
    """A segment as a piece of a branch, perhaps reflected or reversed (Lemma 20)."""

    segment: int
    mirror: bool
    reverse: bool


@dataclass(frozen=True)
class Branch:
    pieces: tuple[PieceUse, ...]
    closed: bool


@dataclass(frozen=True)
class Frame:
    """The variables ũ with u = b + Q ũ, and the matrix C that combines the equations."""

    offsets: tuple[str, ...]  # b
    matrix: tuple[tuple[fmpq, ...], ...]  # Q
    combination: tuple[tuple[fmpq, ...], ...]  # C


@dataclass(frozen=True)
class Diagram:
    parameters: dict[str, fmpq]
    parameter: str  # the name of λ
    segments: tuple[Segment, ...]  # none is a State
    low: fmpq  # the range of λ
    high: fmpq
    branches: tuple[Branch, ...]
    frame: Frame | None = None


@dataclass(frozen=True)
class NamedState:
    name: str
    parameters: dict[str, fmpq]
    segment: Segment  # a State


@dataclass(frozen=True)
class Distance:
    """Asks for a bound of sup |Σ b_i (u_i − u'_i)| between two states (Lemma 24)."""

    first: int
    second: int
    combination: tuple[fmpq, ...]


@dataclass(frozen=True)
class LimitSegment(Segment):
    """The unknowns are the components of W. `tail` has a K for each part of [0, 1], by rising θ."""

    end: fmpq  # ε(1)
    scale: fmpq  # c


@dataclass(frozen=True)
class Limit:
    """Asks for a steady state at every ε in (0, ε₁] (theory/limits.md)."""

    state: int  # the index of U₁
    parameter: str  # the name of ε
    combination: tuple[tuple[fmpq, ...], ...]
    base: Segment  # a State, for the system of Lemma 53
    segments: tuple[LimitSegment, ...]


@dataclass(frozen=True)
class Certificate:
    title: str
    model: Model
    measure: tuple[MeasureTerm, ...]
    diagram: Diagram | None
    states: tuple[NamedState, ...]
    distances: tuple[Distance, ...]
    limits: tuple[Limit, ...] = ()

    def parameter_names(self) -> set[str]:
        names = {name for state in self.states for name in state.parameters}
        if self.diagram:
            names |= {self.diagram.parameter, *self.diagram.parameters}
        return names

    def declared_names(self) -> set[str]:
        defined = {x.name for x in self.model.definitions}
        if self.model.position:
            defined.add(self.model.position.name)
        return self.parameter_names() | defined | set(self.model.components)
