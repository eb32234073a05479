"""One pass over all the segments, which stops as soon as the allowance is spent."""

from collections.abc import Sequence
from math import gcd

from ..allowance import Allowance
from ..arithmetic.integers import positions
from ..failures import Malformed, inside
from ..model import require_closure, system_of
from ..model.systems import system_budget, unknowns_of
from ..reading import ModeSet, Plain, Segment, Table, Window
from ..segments.coordinates import coordinates_of, integers_of_J
from ..segments.inverse import exponents
from ..segments.shapes import expect_shape, mode_sets
from ..segments.tables import summed_curve, table_integers
from ..theorem import Task
from .census import Census, census_of
from .estimates import Cost, exact_cost, inverse_cost, kept_memory
from .extras import chebyshev_cost, chebyshev_derivative, frame_cost, kept_functions
from .rounded import RoundedCensus, rounded_census, rounded_cost
from .stages import high_columns_cost, stages_cost

MEGABYTE = 10**6
UNIT_OF_WORK = 10**9
INTERPRETER = 60 * MEGABYTE


class Account:
    """The estimate so far. Work adds up; of memory, only what each segment leaves behind does."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.work = 0
        self.kept = INTERPRETER
        self.peak = 0

    @property
    def memory(self) -> int:
        return self.kept + self.peak

    def charge(self, cost: Cost, reason: str) -> None:
        self.work += cost.work
        self.peak = max(self.peak, cost.memory)
        memory = self.allowance.memory
        if memory is not None and self.memory > memory * MEGABYTE:
            excess = f"an estimated {self.memory // MEGABYTE} MB or more is past the {memory} MB"
            raise Malformed(f"{reason}: {excess} allowed, which --max-memory lifts")
        work = self.allowance.work
        if work is not None and self.work > work * UNIT_OF_WORK:
            excess = f"an estimated work of {self.work // UNIT_OF_WORK} or more is past the {work}"
            raise Malformed(f"{reason}: {excess} allowed, which --max-work lifts")


def expect_affordable(tasks: Sequence[Task], allowance: Allowance | None) -> Account:
    """Raise Malformed if a segment is past a limit of the format, or the file past the allowance.

    The tables' sizes are paid for before any is inflated. J itself is never inflated here.
    """
    account = Account(allowance or Allowance(memory=None, work=None))
    for task in tasks:
        with inside(task.place):
            expect_shape(task.segment, unknowns_of(task.segment, len(task.equations)))
            account.kept += kept_memory(task.segment) + kept_functions(task.segment, task.equations)
            account.charge(Cost(memory=0, work=0), "the tables up to here are too large")
    censuses: dict[tuple[int, type], Census | RoundedCensus] = {}
    budget = system_budget()
    for task in tasks:
        with inside(task.place):
            key = id(task.equations), type(task.segment)  # a diagram has at most three
            if key not in censuses:
                system = system_of(task.equations, task.segment, budget)
                exact = system.is_exact
                censuses[key] = census_of(system) if exact else rounded_census(system, budget)
            charge_segment(account, task.segment, censuses[key])
            offsets = frame_cost(task.segment, task.equations, censuses[key].system)
            account.charge(offsets, "the offsets of the frame are too large")
    return account


def charge_segment(
    account: Account, segment: Segment, census: Census | RoundedCensus, sets: Sequence[ModeSet] = ()
) -> None:
    """`sets` has those of the coordinates of J, if they are not the segment's own."""
    step = 1 if census.system.pairs else stored_step(segment)
    sets = sets or mode_sets(segment, census.system.unknowns)
    coordinates = coordinates_of(sets, segment.m, step)
    integers_of_J(coordinates, segment.inverse.degree)
    try:
        a = exponents(segment.inverse.row_exponents, len(coordinates))
        b = exponents(segment.inverse.column_exponents, len(coordinates))
    except Malformed:
        require_closure(census.system, sets)  # wrong parent sets would explain a wrong number
        raise
    if isinstance(census, Census):
        series, derivative = exact_cost(segment, census, step)
    else:
        series, derivative = rounded_cost(segment, census, step)
    if census.system.pairs:
        series = chebyshev_cost(segment, census.system, series)
        derivative = chebyshev_derivative(derivative, census.system)
    account.charge(series, "the series of this segment are too large")
    inverse = inverse_cost(segment, derivative, coordinates, a, b)
    both = Cost(memory=series.memory + inverse.memory, work=inverse.work)
    account.charge(both, "a product with J is too large")
    if segment.stages is not None:
        fields = len(census.system.unknowns.fields)
        for cost in (
            stages_cost(segment, segment.stages, derivative, fields),
            high_columns_cost(segment, derivative, fields, b),
        ):
            account.charge(Cost(both.memory + cost.memory, cost.work), "the stages are too large")


def stored_step(segment: Segment) -> int:
    """The k of Lemma 12, as format.md finds it from the tables."""
    step = segment.forcing.mode if isinstance(segment, Window) else 0
    tangents = segment.tangents if isinstance(segment, Plain) else ()
    single = [tables[0] for tables in segment.curve if len(tables) == 1]
    for table in [*single, *tangents]:
        step = gcd(step, *used_columns(table))
    for tables in segment.curve:
        if len(tables) > 1:
            step = gcd(step, *summed_curve(tables).support)
    for table in segment.tail_tables:
        columns = used_columns(table)  # in version 1 they are entries, and no modes
        step = step if isinstance(segment.tail, Table) else gcd(step, *columns)
    return step


def used_columns(table: Table) -> list[int]:
    columns: list[int] = positions(table_integers(table).used(axis=1)).tolist()
    return columns
