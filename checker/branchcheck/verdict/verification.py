"""The one way to a verdict: read, prove every segment, assemble, and write down."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from hashlib import sha256

from flint import fmpq

from ..allowance import DEFAULT_ALLOWANCE, Allowance
from ..cost import expect_affordable
from ..failures import inside
from ..limits import Family, LimitSolution, Plan, expect_affordable_limits, family, plans_of
from ..parameters import resolve
from ..reading import Certificate, read, typed_measure
from ..results import DiagramResult, ProvedState, Survey, assemble, census
from ..stability import CellsTask, cells_tasks, expect_affordable_cells
from ..theorem import Task, segment_tasks
from . import fields
from .fields import Json
from .precision import working_precision
from .stability import Stability
from .tasks import Outcome, Proved, prove_all

At = tuple[str, Fraction]
Progress = Callable[[int, int], None]


def verify(
    data: bytes,
    *,
    at: At | None = None,
    measure: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    allowance: Allowance | None = DEFAULT_ALLOWANCE,
) -> Json:
    """The verdict on a certificate whose proof holds. Raises Rejected or Malformed for any other.

    `at` asks for the states at one value of a parameter; a name that the certificate does not vary
    raises UnknownParameter. `measure`, such as "norm(u)", takes the place of the file's; a wrong
    one raises UnknownMeasure. Each segment is one task for `executor`, and `progress` is told how
    many are done, and how many there are. A file whose estimated cost is past `allowance` is
    Malformed before any segment is proved; None allows any cost.
    """
    return prove_segments(data, at, measure, executor, progress, allowance).verdict(at, measure)


def check(
    data: bytes,
    *,
    at: At | None = None,
    measure: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    allowance: Allowance | None = DEFAULT_ALLOWANCE,
) -> "Checked":
    """A verified certificate, to be asked more than one question. It raises as `verify` does.

    `at` and `measure` are only tested, so that a mistake in them is known before the proof.
    """
    checked = prove_segments(data, at, measure, executor, progress, allowance)
    checked.verdict()  # the segments must also fit together
    return checked


@dataclass(frozen=True, eq=False, repr=False)
class Checked:
    """A certificate whose segments are all proved. It is exact throughout, and so it pickles."""

    digest: str
    file: Certificate
    tasks: list[Task]  # the diagram's segments, and then the states
    with_cells: Mapping[int, CellsTask]  # those of the tasks that have stability data
    plans: Sequence[Plan]  # of the limits
    outcomes: list[Outcome]  # of the tasks, then of the plans' bases, then of their segments

    @cached_property
    def _diagram(self) -> DiagramResult | None:
        """The glued pieces, which no question changes. It needs the working precision."""
        if self.file.diagram is None:
            return None
        proved = [x.proved for x in self.outcomes[: len(self.tasks)]]
        with inside("diagram"):
            return assemble(self.file.diagram, [x for x in proved if isinstance(x, Survey)])

    def __getstate__(self) -> dict[str, object]:
        """Balls do not pickle, so a copy glues its pieces itself."""
        return {name: x for name, x in vars(self).items() if name != "_diagram"}

    def verdict(self, at: At | None = None, measure: str | None = None) -> Json:
        """That of `verify`. No segment is proved again, and no piece glued again."""
        with working_precision():
            file = with_measure(self.file, measure)
            asked = level_asked(file, at)
            everything = [x.proved for x in self.outcomes]
            of_tasks, of_plans = everything[: len(self.tasks)], everything[len(self.tasks) :]
            surveys = [x for x in of_tasks if isinstance(x, Survey)]
            states = [x for x in of_tasks if isinstance(x, ProvedState)]
            diagram = self._diagram
            cells = {i: self.outcomes[i].cells for i in self.with_cells}
            stability = Stability(file, diagram, surveys, cells)
            verdict: Json = {"sha256": self.digest, "verdict": "verified", "reason": None}
            verdict |= fields.results(file, diagram, states)
            if file.model.version > 1:
                fields.add_systems(verdict, file.model, self.tasks, [*surveys, *states])
                fields.add_limits(verdict, file, families(self.plans, of_plans, states))
                stability.add_to(verdict, self.with_cells)
            if asked is not None:
                branches = [] if diagram is None else diagram.branches
                found = census(file, *asked, branches, [x.enclosed() for x in states])
                verdict["at"] = fields.census(file, found, stability.index_of)
            return verdict


def prove_segments(
    data: bytes,
    at: At | None,
    measure: str | None,
    executor: Executor | None,
    progress: Progress | None,
    allowance: Allowance | None,
) -> Checked:
    """First all that is quick to refuse: the file, the caller's questions, and the cost."""
    with working_precision():
        file = read(data)
        with_measure(file, measure)
        level_asked(file, at)
        tasks = segment_tasks(file)
        plans = plans_of(file)
        bases = [plan.base for plan in plans]
        account = expect_affordable([*tasks, *bases], allowance)
        expect_affordable_limits(plans, account)
        with_cells = cells_tasks(tasks)
        expect_affordable_cells(with_cells.values(), account)
        for_W = [task for plan in plans for task in plan.segments]
        own = [with_cells.get(i, task) for i, task in enumerate(tasks)]
        outcomes = prove_all([*own, *bases, *for_W], executor, progress)
        return Checked(sha256(data).hexdigest(), file, tasks, with_cells, plans, outcomes)


def with_measure(file: Certificate, measure: str | None) -> Certificate:
    return file if measure is None else replace(file, measure=typed_measure(measure, file))


def level_asked(file: Certificate, at: At | None) -> tuple[str, fmpq] | None:
    """The certificate's spelling of the parameter's name, and λ₀."""
    if at is None:
        return None
    name, value = at
    return resolve(name, varied(file)), fmpq(*value.as_integer_ratio())


def families(
    plans: Sequence[Plan], proved: Sequence[Proved], states: Sequence[ProvedState]
) -> list[Family]:
    """`proved` has the plans' bases and segments, each in their order."""
    bases = [x for x in proved if isinstance(x, ProvedState)]
    solutions = (x for x in proved if isinstance(x, LimitSolution))
    found = []
    for plan, base in zip(plans, bases, strict=True):
        segments = [next(solutions) for _ in plan.segments]
        found.append(family(plan, base.enclosed(), segments, states[plan.limit.state].enclosed()))
    return found


def varied(file: Certificate) -> list[str]:
    """The parameters at whose values states can be counted."""
    if file.diagram is not None:
        return [file.diagram.parameter]
    return sorted({name for state in file.states for name in state.parameters})
