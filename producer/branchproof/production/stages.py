"""From a problem to a certificate that the checker has verified."""

import re
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import msgpack
from tqdm import tqdm

import branchcheck

from ..errors import InputError
from ..execution.progress import Progress
from ..execution.tasks import Chain, Task
from ..execution.workers import available_cores, run_task
from ..model.boundary import has_shifted_function
from ..model.equations import expand
from ..model.problem import LimitRequest, Problem, StateRequest
from ..numerics.arrays import Array
from ..proving import encoding
from ..proving.assembly import assemble
from ..proving.diagram import DiagramWork
from ..proving.limits import LimitProof, prove_limit
from ..proving.setting import Setting
from ..proving.states import StateProof, find_states, prove_state
from ..schema import first_fault, outline
from ..tracing.atlas import Atlas
from ..tracing.continuation import UNEXPLAINED
from ..tracing.gaps import Break, Gap, Key, advised, branch_names, place_of, summarise
from ..tracing.search import Search
from ..tracing.walk import Walk
from .agenda import Agenda
from .forecast import Forecast
from .journal import Journal
from .parts import split
from .schedule import Prover, Tracer
from .shelf import Shelf, Shelved, packed, size_of
from .stability import StabilityWork, require_well_posed, turn_remarks
from .versions import (
    frame_record,
    is_beyond_first_version,
    measure_record,
    model_record,
    segment_record,
    version_for,
)

#: How many segments the checker may refuse, each then left as a gap, before the run is given up.
REFUSALS = 5
#: How many times the atlas may be repaired, and the diagram walked again.
REPAIRS = 3
#: How many tasks a cluster is given at once.
CLUSTER_WIDTH = 256
#: The module to import so that the checker is loaded.
CHECKER = f"{__package__}.checker"

#: Each state's coefficients, or why it was not found; and the diagram, if there is one.
Traced = tuple[dict[str, Array | str], Atlas | None]


@dataclass(frozen=True)
class Outcome:
    """A verified certificate with its verdict, or None for both if nothing could be proved."""

    data: bytes | None
    verdict: dict[str, Any] | None
    gaps: list[Gap]
    remarks: list[str]
    #: Further certificates with their verdicts, for what the first one cannot hold. They are on
    #: disk, and `bytes` fetches one.
    further: list[tuple[Shelved, dict[str, Any]]] = field(default_factory=list)
    #: Whether Ctrl-C ended the work.
    interrupted: bool = False
    #: What the checker proved of each certificate, the first one first, if that was kept.
    checked: list["branchcheck.Checked"] = field(default_factory=list)


def explore(problem: Problem, progress: Progress | None = None) -> Traced:
    """The states and the diagram, in floats."""
    found = run_task(find_states, problem)
    search = _search(problem, found)
    run_task(require_well_posed, problem, found, search)
    if search is None:
        return found, None
    with (progress or Progress(False)).bar("tracing", None, "arcs") as tick:
        return found, run_task(search.atlas, lambda: tick(1))


def _search(problem: Problem, found: dict[str, Array | str]) -> Search | None:
    """The search for the diagram, if there is one, and something to start it from."""
    if problem.diagram is None:
        return None
    followed = [
        (float(state.parameters[problem.diagram.parameter]), u)
        for state in problem.states
        if state.follow and not isinstance(u := found[state.name], str)
    ]
    if not followed and problem.diagram.constant_state is None:
        return None
    return Search(problem, problem.diagram, followed)


@dataclass
class Draft:
    """All the segments that were made, and those that the checker has refused."""

    problem: Problem
    diagram: DiagramWork | None = None
    states: dict[str, StateProof] = field(default_factory=dict)
    limits: dict[LimitRequest, LimitProof] = field(default_factory=dict)
    refused: dict[Key, Break] = field(default_factory=dict)
    #: The segments of each certificate, once it is known that one cannot hold them all.
    parts: list[set[Key]] = field(default_factory=list)
    stability: StabilityWork = field(default_factory=StabilityWork)

    def stop(self, cause: str) -> None:
        """Make gaps of all that is unfinished."""
        for state in self.problem.states:
            self.states.setdefault(state.name, StateProof(None, advised(cause)))
        for limit in self.problem.limits:
            self.limits.setdefault(limit, LimitProof(None, advised(cause)))
        self.stability.stop(self.problem, cause)
        if self.diagram:
            self.diagram.stopped = cause
            self.diagram.close()

    def divide(self) -> None:
        """Share the diagram among as many certificates as it needs."""
        others = [x.record for x in self.states.values()] + [x.record for x in self.limits.values()]
        parts = split(self.diagram, size_of(others)) if self.diagram else []
        self.parts = parts if len(parts) > 1 else []

    def _dropped(self, part: int) -> set[Key]:
        elsewhere = set().union(*self.parts) - self.parts[part] if self.parts else set[Key]()
        return elsewhere | self.refused.keys()

    def numbers(self) -> dict[Key, list[int]]:
        """The branches of the first certificate that each segment is part of, or is next to."""
        return assemble(self.diagram, self._dropped(0)).numbers if self.diagram else {}

    def gaps(self) -> list[Gap]:
        """What is not proved."""
        gaps = [
            Gap(f"state {state.name!r}", failure)
            for state in self.problem.states
            if (failure := self.states[state.name].failure)
        ]
        gaps += [
            Gap(f"the limit of {limit.state!r} as {limit.parameter} tends to 0", failure)
            for limit in self.problem.limits
            if (failure := self.limits[limit].failure)
        ]
        if self.diagram:
            breaks = [*self.diagram.breaks(), *self.refused.values()]
            cause = "this part is proved in a further certificate, as one cannot hold it all"
            for key in sorted(self._dropped(0) - self.refused.keys()):
                breaks.append(self.diagram.stretch_at(key, 1, cause))
            gaps += summarise(self.diagram.atlas.parameter, breaks, self.numbers())
        return gaps + self.stability.gaps(self.diagram, self.numbers())

    def proved_limits(self) -> list[tuple[LimitRequest, dict[str, Any]]]:
        """The limits that go into the certificate, each with its record."""
        return [
            (limit, record)
            for limit in self.problem.limits
            if (record := self.limits[limit].record) and self.states[limit.state].record
        ]

    def certificate(self, part: int = 0) -> tuple[bytes | None, list[Key], list[str]]:
        """The file, if anything is proved; and its segments' keys and its states' names.

        The states and the limits are in the first part.
        """
        problem, request, diagram = self.problem, self.problem.diagram, None
        assembly = self.diagram and assemble(self.diagram, self._dropped(part))
        keys, proofs = (assembly.keys, assembly.content) if assembly else ([], {})
        records = {name: proof.record for name, proof in self.states.items() if proof.record}
        newer = any(map(is_beyond_first_version, [*proofs.get("segments", ()), *records.values()]))
        frame = self.diagram and self.diagram.atlas.space.systems.equations.model.frame
        version = 2 if frame or newer else version_for(problem)
        if keys and request:
            proofs["segments"] = [
                segment_record(record, problem.model, version) for record in proofs["segments"]
            ]
            diagram = {
                "parameter": request.parameter,
                "range": [str(request.low), str(request.high)],
                "parameters": _rationals(request.parameters),
                **proofs,
                **({"frame": frame_record(frame)} if frame else {}),
            }
        states = [state for state in problem.states if state.name in records and not part]
        names = [state.name for state in states]
        content = {
            "format": encoding.FORMAT,
            "version": version,
            "title": problem.title,
            "notes": {"gaps": "\n".join(map(str, gaps))[:100_000]} if (gaps := self.gaps()) else {},
            "model": model_record(problem, version),
            "measure": measure_record(problem, version),
            "diagram": diagram,
            "states": [
                {
                    "name": state.name,
                    "parameters": _rationals(state.parameters),
                    "segment": segment_record(records[state.name], problem.model, version),
                }
                for state in states
            ],
            "distances": [
                {"states": [*map(names.index, d.states)], "combination": [*map(str, d.combination)]}
                for d in problem.distances
                if set(d.states) <= set(names)
            ],
        }
        if not part and (limits := self.proved_limits()):
            content["limits"] = [{"state": names.index(x.state), **record} for x, record in limits]
        return packed(content) if diagram or states else None, keys, names


def _rationals(values: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}


@dataclass(frozen=True)
class Workshop:
    """Where a run's tasks are done and kept, and how it shows its progress."""

    executor: Executor | None
    journal: Journal
    progress: Progress
    #: The number of tasks that can run at once, if it is known.
    cores: int | None = None
    #: When to stop, on the monotonic clock.
    deadline: float | None = None

    def announce(self, message: str) -> None:
        """Tell the user something on standard error, above any progress bar."""
        if self.progress.wanted:
            tqdm.write(f"branchproof: {message}", sys.stderr)

    @contextmanager
    def opened(self, problem: Problem, stage: str) -> Iterator[tuple[Agenda, Forecast]]:
        """An empty agenda for a problem, and its progress."""
        self.journal.bind(repr(problem).encode())
        # One task more than there are cores, so that no worker waits for this process.
        width = self.cores + 1 if self.cores else CLUSTER_WIDTH
        agenda = Agenda(self.executor, width, self.journal, self.deadline, self.journal.shelf)
        with self.progress.bar(stage, 1.0, "segments") as tick:
            yield agenda, Forecast(tick, self.announce, self.cores or available_cores())


def _add_states(made: Draft, found: dict[str, Array | str], agenda: Agenda, bar: Forecast) -> None:
    problem = made.problem
    share = 0.0 if problem.diagram else 1 / max(1, len(problem.states) + len(problem.limits))

    def state_chain(state: StateRequest) -> Chain:
        u = found[state.name]
        task = Task(f"state {state.name}", prove_state, (problem, state, u))
        made.states[state.name] = StateProof(None, u) if isinstance(u, str) else (yield task)
        bar.tick(share)

    def limit_chain(limit: LimitRequest) -> Chain:
        u = found[limit.state]
        task = Task(f"limit {limit}", prove_limit, (problem, limit, u))
        made.limits[limit] = LimitProof(None, u) if isinstance(u, str) else (yield task)
        bar.tick(share)

    for chain in *map(limit_chain, problem.limits), *map(state_chain, reversed(problem.states)):
        agenda.add(chain)


def _prover(made: Draft, atlas: Atlas, agenda: Agenda, forecast: Forecast) -> Prover:
    """Begin the draft's diagram, or begin it again."""
    names = (atlas.parameter, *made.problem.model.components)
    space = atlas.space
    setting = Setting(made.problem.numerics, names, space.max_modes, space.plain.semilinear)
    made.diagram = DiagramWork(atlas, setting)
    return Prover(agenda, made.diagram, forecast)


def draft(
    problem: Problem,
    traced: Traced,
    executor: Executor | None,
    journal: Journal,
    progress: Progress,
) -> Draft:
    """Make all the segments for what is traced. They are not checked yet."""
    (found, atlas), made = traced, Draft(problem)
    workshop = Workshop(executor, journal, progress, available_cores())
    with workshop.opened(problem, "proving") as (agenda, forecast):
        _add_states(made, found, agenda, forecast)
        if atlas:
            run_task(_prover(made, atlas, agenda, forecast).note, None)
        run_task(agenda.run)
        if made.diagram:
            made.diagram.close()
    _add_stability(made, agenda, progress)
    return made


def produce(made: Draft, workshop: Workshop) -> None:
    """Fill an empty draft: trace, and prove each part as soon as it is traced.

    If the time is up or the user interrupts, the draft is left ready for `Draft.stop`.
    """
    found = run_task(find_states, made.problem)
    search = _search(made.problem, found)
    run_task(require_well_posed, made.problem, found, search)
    stage = "tracing and proving" if search else "proving"
    with workshop.opened(made.problem, stage) as (agenda, forecast):
        _add_states(made, found, agenda, forecast)
        if search:
            run_task(_produce_diagram, made, search, agenda, forecast)
        run_task(agenda.run)
    _add_stability(made, agenda, workshop.progress)


def _add_stability(made: Draft, agenda: Agenda, progress: Progress) -> None:
    """It comes last, so that a run that is stopped loses no steady state to it."""
    if any(made.problem.model.rates):
        with progress.bar("stability", 1.0, "segments") as tick:
            made.stability.add(made.problem, made.diagram, made.states, agenda, tick)
            run_task(agenda.run)


def _produce_diagram(made: Draft, search: Search, agenda: Agenda, forecast: Forecast) -> None:
    tracer = Tracer(agenda)

    def prove(walk: Walk) -> DiagramWork:
        prover = _prover(made, walk.atlas, agenda, forecast)
        prover.work.unwalked = walk.untaken
        tracer.finish(walk, prover.note)
        prover.work.close()
        return prover.work

    work = prove(first := search.walk())
    walk = search.best(first, lambda other: tracer.finish(other, lambda _: None), work.stalled())
    if walk is not first:
        work = prove(walk)
    for _ in range(REPAIRS):
        if not tracer.repair(walk, work):
            break
        work = prove(walk := walk.afresh())


def confirm(
    made: Draft,
    executor: Executor | None,
    progress: Progress,
    shelf: Shelf | None = None,
    keep: bool = True,
) -> Outcome:
    """Have the checker verify a draft. A segment that it refuses becomes a gap.

    Without `keep`, only one certificate at a time is in memory, and the others are on the `shelf`.
    """
    made.divide()
    shelf, verified, kept = shelf or Shelf(), [], []
    for part in range(len(made.parts) or 1):
        if found := _verified(made, part, executor, progress, keep):
            verified.append((shelf.put(found[0]), found[1]))
            kept += found[2]
        del found
    if not verified:
        return Outcome(None, None, made.gaps(), [])
    (first, verdict), *further = verified
    gaps = made.gaps() + _undecided(made.problem, verdict)
    gaps += made.stability.unexplained(made.diagram, made.numbers(), verdict)
    return Outcome(
        bytes(first),
        verdict,
        gaps,
        _remarks(made) + turn_remarks(verdict),
        further,
        checked=kept,
    )


def _verified(
    made: Draft, part: int, executor: Executor | None, progress: Progress, keep: bool
) -> tuple[bytes, dict[str, Any], list["branchcheck.Checked"]] | None:
    """One certificate and its verdict; and with `keep`, what the checker has proved of it."""
    refusals = 0
    while True:
        data, keys, names = made.certificate(part)
        if data is None:
            break
        fault = executor and executor.submit(first_fault, outline(data))
        try:
            with progress.counter("checking") as report:
                how: dict[str, Any] = {"executor": executor, "progress": report, "allowance": None}
                kept = [branchcheck.check(data, **how)] if keep else []
                verdict = kept[0].verdict() if kept else branchcheck.verify(data, **how)
        except Exception as failure:
            if made.stability.refuse(failure, keys, names):
                continue
            if not isinstance(failure, branchcheck.Failure):
                raise
            refusals += 1
            place = re.match(r"(diagram\.segments|states|limits)\[(\d+)\]", failure.place)
            joint = re.match(r"diagram\.branches\[(\d+)\]\.pieces\[(\d+)\]", failure.place)
            if not place and isinstance(failure, branchcheck.Malformed):
                raise InputError(
                    f"the certificate is past a limit of the format ({failure}); "
                    "prove the range in parts, or with fewer numerical settings"
                ) from failure
            found = place and (place[1], int(place[2]))
            if joint:
                branch = msgpack.unpackb(data)["diagram"]["branches"][int(joint[1])]
                found = "diagram.segments", branch["pieces"][int(joint[2])]["segment"]
            if not found or refusals > REFUSALS:
                raise RuntimeError(f"the checker refused the certificate: {failure}") from failure
            (kind, index), cause = found, f"the checker refused it: {failure}"
            if kind == "limits":
                made.limits[made.proved_limits()[index][0]] = LimitProof(None, cause)
            elif made.diagram and kind != "states":
                made.refused[keys[index]] = made.diagram.stretch_at(keys[index], 1, cause)
            else:
                made.states[names[index]] = StateProof(None, cause)
        else:
            if misfit := fault.result() if fault else first_fault(data):
                raise RuntimeError(f"the certificate does not fit its schema: {misfit}")
            return data, verdict, kept
    return None


def _undecided(problem: Problem, verdict: dict[str, Any]) -> list[Gap]:
    """Where the list of folds may be incomplete. With a pinned degree, that is to be expected."""
    items = [item for item in verdict["uncovered"] if item["kind"] == "folds"]
    if problem.diagram is None or problem.numerics.degree is not None or not items:
        return []
    at = [float(end) for item in items for end in item["parameter"]]
    branches = branch_names(item["branch"] for item in items)
    cause = "the branch is proved, but it is too near to vertical for its folds to be counted"
    place = f"{branches}, at {problem.diagram.parameter} = {min(at):.9g} to {max(at):.9g}"
    return [Gap(place, advised(cause))]


def _may_hide_reflection(problem: Problem) -> bool:
    """Whether a function of the position may keep the diagram's reflection from being seen."""
    if not (problem.diagram and problem.model.boundary):
        return False
    equations = expand(problem.model, problem.diagram.parameters, problem.diagram.parameter)
    return has_shifted_function(equations)


def _remarks(made: Draft) -> list[str]:
    request = made.problem.diagram
    if made.diagram and (confined := made.diagram.confined()):
        return [
            f"{place_of(made.diagram.atlas.parameter, confined, made.numbers())}: fronts or spikes "
            "are almost free to move, so this is proved among the states that share the branch's "
            "symmetry, which are those with no other modes than it has. They exist, but a "
            "bifurcation that breaks the symmetry is not excluded."
        ]
    if any(UNEXPLAINED in gap.cause for gap in made.gaps()) and _may_hide_reflection(made.problem):
        return [
            "model.interval: if the problem is its own mirror image, shift the position so that "
            "the interval is centred on 0. A symmetry such as that of sin(pi*x) on [0, 1] is "
            "recognised only then, as that of cos(pi*x) on [-1/2, 1/2]."
        ]
    if not (request and made.diagram) or made.diagram.atlas.vertices or made.gaps():
        return []
    if made.problem.model.boundary or any(state.follow for state in made.problem.states):
        return []
    return [
        f"diagram.range: the constant state has no bifurcation for {request.parameter} in "
        f"[{float(request.low):g}, {float(request.high):g}], so the diagram is that state alone. "
        "Try other ranges with `branchproof explore`, or another diagram.constant_state."
    ]
