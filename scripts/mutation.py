"""Mutation testing of the checker against tests/checker. It runs on Linux.

A mutant is one small change to one statement. It is put into a forked copy of this process, never
into a file, and meets the tests that reach that statement until one fails. The exit status is 1
if a mutant survives that mutation-survivors.toml does not list.
"""

import argparse
import ast
import contextlib
import copy
import gc
import hashlib
import io
import json
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SURVIVORS, CACHE = ROOT / "scripts/mutation-survivors.toml", ROOT / "build/mutation.json"
SLOW = "tests/checker/test_mutated_certificates.py"  # minutes long, and so left out
# This one compares with a new interpreter, which has no mutant, so any change at all would fail it.
UNFAIR = "test_the_folder_alone_under_python_O_gives_the_same_verdicts"
COPIED = ["checker", "tests", "schemas", "docs", "certificates", "scripts", "pyproject.toml"]
OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
OPERATORS |= {ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv}
OPERATORS |= {ast.LShift: ast.RShift, ast.RShift: ast.LShift}
COMPARISONS = {ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE], ast.Gt: [ast.GtE, ast.Lt]}
COMPARISONS |= {ast.GtE: [ast.Gt, ast.LtE], ast.Eq: [ast.NotEq, ast.LtE, ast.GtE]}
COMPARISONS |= {ast.In: [ast.NotIn], ast.NotIn: [ast.In], ast.Is: [ast.IsNot]}
COMPARISONS |= {ast.IsNot: [ast.Is], ast.NotEq: [ast.Eq, ast.Lt, ast.Gt]}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any", "upper": "lower", "lower": "upper"}
NAMES |= {"ceil": "floor", "union": "min", "gcd": "max", "lcm": "max", "abs": "(lambda x: x)"}
NAMES |= {"ROUND_FLOOR": "ROUND_CEILING", "ROUND_CEILING": "ROUND_FLOOR"}
NAMES |= {"UNIT": "0", "ONE": "ZERO", "ZERO": "ONE"}
PAIRS = "self other, self ball, i j, e j, n k, m M, a b, x y, u v, g h, dg dh, B D, low high, r R"
PAIRS += ", first second, last start, crossing window, before after, rows columns, y0 y1, xs ys"
IGNORED = {"annotation", "returns", "decorator_list"}
SIMPLE = ast.Expr | ast.Assign | ast.AugAssign | ast.AnnAssign | ast.Return | ast.Raise


def altered(node, **fields):
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def variants(node, names):
    """What may stand in the place of a node. `names` are those that its function uses."""
    match node:
        case ast.BinOp(left, op, right):
            if type(op) in OPERATORS:
                yield altered(node, op=OPERATORS[type(op)]())
            yield left
            if isinstance(op, ast.Add | ast.Mult | ast.BitOr):
                yield right
        case ast.BoolOp(_, values):
            for i in range(len(values)):
                rest = values[:i] + values[i + 1 :]
                yield altered(node, values=rest) if rest[1:] else rest[0]
        case ast.Compare(_, ops, _):
            for i, op in enumerate(ops):
                for other in COMPARISONS[type(op)]:
                    yield altered(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.UnaryOp(_, operand):
            yield operand
        case ast.IfExp(_, body, orelse):
            yield from (body, orelse)
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (ast.Constant(x) for x in (value + 1, value - 1) if x >= 0)
        case ast.Name(name, ast.Load()) if name in NAMES:
            yield ast.parse(NAMES[name], mode="eval").body
        case ast.Name(name, ast.Load()):  # its partner, if the function has both
            for pair in map(set, map(str.split, PAIRS.split(","))):
                if name in pair and pair <= names:
                    yield altered(node, id=(pair - {name}).pop())
        case ast.Call(ast.Name("max" | "min" | "gcd" | "enclosure"), [_, _, *_] as args):
            yield from (altered(node, args=args[:i] + args[i + 1 :]) for i in range(len(args)))
        case ast.Call(ast.Attribute(value, "magnitude" | "derivative" | "max" | "min" | "scaled")):
            yield value
        case ast.Subscript(value, ast.Slice(), ast.Load()):
            yield value
        case ast.Attribute(_, name) if name in NAMES:
            yield altered(node, attr=NAMES[name])
        case ast.Expr(ast.Call() | ast.Yield() | ast.YieldFrom()) | ast.Raise() | ast.AugAssign():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Subscript()]):
            yield ast.Pass()
        case ast.If():
            yield from (altered(node, test=ast.Constant(x)) for x in (False, True))
        case ast.For() | ast.comprehension():  # with no filter, no first turn, or no last turn
            if getattr(node, "ifs", []):
                yield altered(node, ifs=[])
            for cut in ("1:", ":-1"):
                text = f"list({ast.unparse(node.iter)})[{cut}]"
                yield altered(node, iter=ast.parse(text, mode="eval").body)


def slots(node, statement=None):
    """Every node below this one: (parent, field, index or None, node, innermost statement)."""
    for field, value in ast.iter_fields(node):
        children = enumerate(value) if isinstance(value, list) else [(None, value)]
        for index, child in children:
            if isinstance(child, ast.AST) and field not in IGNORED:
                owner = child if isinstance(child, ast.stmt) else statement
                yield node, field, index, child, owner
                yield from slots(child, owner)


def heading(node):
    """A node's text, without the body if it has one."""
    return ast.unparse(ast.fix_missing_locations(node)).strip().split("\n")[0]


@dataclass
class Unit:
    """What is compiled again to put a mutant in: a function, a method, or a module's statement."""

    module: str
    owner: str  # the class of a method
    tree: ast.Module
    earlier: tuple = ()  # with a module's statement, its other assignments are run again too
    later: tuple = ()

    @property
    def name(self):
        parts = self.module, self.owner, getattr(self.tree.body[0], "name", "")
        return ".".join(filter(None, parts))

    def install(self, tree):
        space = vars(sys.modules[f"branchcheck.{self.module}"])
        tree = ast.fix_missing_locations(ast.Module([*self.earlier, *tree.body, *self.later], []))
        code, before = compile(tree, space["__file__"], "exec"), dict(space)
        if self.owner:
            exec(code, space, made := {})
            for name, method in made.items():
                setattr(space[self.owner], name, method)
                if hasattr(method, "__set_name__"):
                    method.__set_name__(space[self.owner], name)
            return
        exec(code, space)
        for name in [name for name, old in before.items() if space[name] is not old]:
            for other in IMPORTERS:
                if other.get(name) is before[name]:
                    other[name] = space[name]

    def traced(self):
        """A copy in which each statement of a function reports that it is reached."""
        tree = copy.deepcopy(self.tree)
        for parent, field, _, node, _ in list(slots(tree.body[0])):
            if isinstance(node, ast.stmt):
                body = getattr(parent, field)
                call = ast.parse(f"_reached({self.name + ': ' + heading(node)!r})").body[0]
                body.insert(body.index(node), call)
        return tree


IMPORTERS = []  # the namespaces of the checker's modules and of the tests


def units(folder):
    for path in sorted(folder.glob("[a-z]*.py")):
        body = ast.parse(path.read_text()).body
        for i, node in enumerate(body):
            if isinstance(node, ast.FunctionDef):
                yield Unit(path.stem, "", ast.Module([node], []))
            elif isinstance(node, ast.ClassDef):
                for method in (x for x in node.body if isinstance(x, ast.FunctionDef)):
                    yield Unit(path.stem, node.name, ast.Module([method], []))
            elif isinstance(node, SIMPLE):
                sides = (
                    tuple(x for x in xs if isinstance(x, SIMPLE))
                    for xs in (body[:i], body[i + 1 :])
                )
                yield Unit(path.stem, "", ast.Module([node], []), *sides)


@dataclass
class Mutant:
    key: str  # function, change and a digest of the statement: it does not depend on line numbers
    unit: Unit
    slot: tuple
    new: ast.AST
    site: str | None  # the statement that a test must reach, or None for any test
    line: int

    def install(self):
        parent, field, index = self.slot
        if index is None:
            setattr(parent, field, self.new)
        else:
            getattr(parent, field)[index] = self.new
        self.unit.install(self.unit.tree)
        if self.unit.module in ("estimates", "points"):  # no other module feeds a cache
            clear_caches()


def mutants(unit):
    def short(node):
        text = heading(node)
        return text if len(text) <= 60 else f"{text[:35]} … {text[-22:]}"

    seen, top = Counter(), unit.tree.body[0]
    names = {x.id for x in ast.walk(top) if isinstance(x, ast.Name)}
    for parent, field, index, node, statement in slots(unit.tree):
        for new in variants(node, names):
            text = heading(statement)
            digest = hashlib.sha256(text.encode()).hexdigest()[:4]
            seen[key := f"{unit.name} {digest}: {short(node)} → {short(new)}"] += 1
            key += f" #{seen[key]}" * (seen[key] > 1)
            site = None if statement is top else f"{unit.name}: {text}"
            line = getattr(getattr(node, "iter", node), "lineno", statement.lineno)
            yield Mutant(key, unit, (parent, field, index), new, site, line)


def clear_caches():
    for space in IMPORTERS:
        if space["__name__"].startswith("branchcheck."):
            for value in space.values():
                getattr(value, "cache_clear", lambda: None)()


class Driver:
    """A pytest plugin that takes the place of the loop over the tests."""

    def __init__(self, options, folder):
        self.options, self.folder, self.failed, self.status = options, folder, False, 2
        self.cache = json.loads(CACHE.read_text()) if CACHE.exists() else {}
        self.tests = self.cache.get("tests", {}) if options.resume else {}
        self.results = self.cache.get("results", {})
        self.killers = defaultdict(Counter)  # by function, and by statement
        groups = tomllib.loads(SURVIVORS.read_text()).get("survivors", [])
        self.listed = {key: group["kind"] for group in groups for key in group["mutants"]}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        skipped = call.excinfo is not None and call.excinfo.errisinstance(pytest.skip.Exception)
        self.failed |= call.excinfo is not None and not skipped
        return pytest.TestReport(item.nodeid, ("", 0, ""), {}, "passed", None, call.when)

    def passes(self, item):
        self.failed = False
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        return not self.failed

    def baseline(self, all_units):
        """Run the tests with no mutant, and note their times and the statements they reach."""
        functions, reached = [u for u in all_units if u.name != u.module], set()
        for unit in functions:
            vars(sys.modules[f"branchcheck.{unit.module}"])["_reached"] = reached.add
            unit.install(unit.traced())
        for name, item in self.items.items():
            digest = hashlib.sha256(item.path.read_bytes()).hexdigest()[:8]
            known = self.tests.get(name, {})
            if known.get("digest") == digest and known["seconds"] > 0.3:
                continue
            reached.clear()
            clear_caches()
            start = time.process_time() + sum(os.times()[2:4])
            with (
                contextlib.redirect_stdout(io.StringIO()),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                passed = self.passes(item)
            if not passed:
                raise SystemExit(f"{name} fails with no mutant")
            seconds = time.process_time() + sum(os.times()[2:4]) - start
            self.tests[name] = {"digest": digest, "seconds": seconds, "sites": sorted(reached)}
        for unit in functions:
            unit.install(unit.tree)
        self.reaching = defaultdict(list)
        for name in sorted(self.items, key=lambda name: self.tests[name]["seconds"]):
            sites = self.tests[name]["sites"]
            for site in [*sites, *{x.split(".")[0] for x in sites}]:
                self.reaching[site].append(name)

    def plan(self, mutant):
        """The tests to try: first those that killed nearby mutants, and the quick and narrow."""
        known, unit = self.results.get(mutant.key, {}), mutant.unit
        near, far = self.killers[mutant.site], self.killers[unit.name]

        def rank(name):
            merit = 1 + 30 * near[name] + 10 * far[name] + 5 * (name in self.killers[unit.module])
            cost = (self.tests[name]["seconds"] + 0.01) * (10 + len(self.tests[name]["sites"]))
            return name != known.get("killer"), cost * (1 + repeats[name] / 4) / merit

        names, cases, repeats = self.reaching[mutant.site or unit.module], Counter(), {}
        for name in names:  # many cases of one test are less use than one case each of many
            cases[function := name.split("[")[0]] += 1
            repeats[name] = cases[function]
        names = sorted(names, key=rank)
        budget = self.options.listed if mutant.key in self.listed else self.options.budget
        tried = set(known.get("passed", [])) if self.options.resume else set()
        for name in names:
            if self.stamps[name] not in tried and (budget > 0 or name == known.get("killer")):
                budget -= self.tests[name]["seconds"]
                yield name

    def control(self, all_units):
        """With the checker put in again unchanged, every test must pass where mutants meet it."""
        pid, log = self.start(lambda: [u.install(u.tree) for u in all_units], list(self.items))
        with log:
            if os.waitpid(pid, 0)[1]:
                raise SystemExit(
                    f"{list(self.items)[log.tell() - 1]} fails in a fork, with no mutant"
                )

    def start(self, install, plan):
        """Fork. The child logs each test before it runs it, and exits with 0 if all pass."""
        log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it is closed in `finish`)
        if pid := os.fork():
            return pid, log
        try:
            os.setpgid(0, 0)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
            install()
            for name in plan:
                log.write(b".")
                limit = 1 + 5 * self.tests[name]["seconds"]
                signal.setitimer(signal.ITIMER_PROF, limit)
                signal.alarm(int(10 * limit))
                if not self.passes(self.items[name]):
                    os._exit(1)
            os._exit(0)
        finally:
            os._exit(1)

    def finish(self, running):
        pid, status = os.wait()
        if pid not in running:
            return
        mutant, plan, log = running.pop(pid)
        with log:
            count = log.tell()
        if status == 0:
            passed = self.results.get(mutant.key, {}).get("passed", []) * self.options.resume
            self.results[mutant.key] = {"passed": passed + [self.stamps[x] for x in plan]}
            return
        late = os.WIFSIGNALED(status) and os.WTERMSIG(status) in (signal.SIGPROF, signal.SIGALRM)
        if os.WIFSIGNALED(status):
            with contextlib.suppress(ProcessLookupError):
                os.killpg(pid, signal.SIGKILL)  # any workers that the test left behind
        self.results[mutant.key] = {"killer": plan[count - 1] if count else "import", "late": late}
        self.learn(mutant)

    def learn(self, mutant):
        if killer := self.results.get(mutant.key, {}).get("killer"):
            for scope in {mutant.site, mutant.unit.name, mutant.unit.module}:
                self.killers[scope][killer] += 1

    def save(self):
        CACHE.parent.mkdir(exist_ok=True)
        CACHE.with_suffix(".new").write_text(
            json.dumps({"tests": self.tests, "results": self.results})
        )
        CACHE.with_suffix(".new").replace(CACHE)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise SystemExit("the tests cannot be collected")
        self.items = {item.nodeid: item for item in session.items}
        modules = {*sys.modules.values(), *(item.module for item in session.items)}
        own = [x for x in modules if str(getattr(x, "__file__", "")).startswith(str(self.folder))]
        IMPORTERS.extend(map(vars, own))
        if sys.modules["branchcheck"] not in own:
            raise SystemExit("the tests did not import the copy of the checker")
        all_units = list(units(self.folder / "checker/branchcheck"))
        self.baseline(all_units)
        if not self.options.resume:
            self.control(all_units)
        self.stamps = {
            name: hashlib.sha256((name + self.tests[name]["digest"]).encode()).hexdigest()[:8]
            for name in self.items
        }
        wanted = self.options.modules or sorted({unit.module for unit in all_units})
        chosen = [x for name in wanted for u in all_units if u.module == name for x in mutants(u)]
        for mutant in chosen:
            self.learn(mutant)
        gc.freeze()
        running = {}
        for i, mutant in enumerate(chosen):
            if i % 200 == 0:
                print(f"{i} of {len(chosen)} mutants", file=sys.stderr, flush=True)
                self.save()
            if self.options.resume and "killer" in self.results.get(mutant.key, {}):
                continue
            while len(running) >= self.options.jobs:
                self.finish(running)
            plan = list(self.plan(mutant))
            pid, log = self.start(mutant.install, plan)
            running[pid] = mutant, plan, log
        while running:
            self.finish(running)
        self.save()
        self.status = self.report(chosen, wanted)
        return True

    def report(self, chosen, wanted):
        alive = {x.key: x for x in chosen if "killer" not in self.results[x.key]}
        late = sum(self.results[x.key].get("late", False) for x in chosen)
        new = [x for key, x in alive.items() if key not in self.listed]
        stale = [k for k in self.listed if k not in alive and k.split()[0].split(".")[0] in wanted]
        for mutant in new:
            print(f"survived, line {mutant.line}: {mutant.key}")
        for key in stale:
            print(f"listed, but killed or gone: {key}")
        print(
            f"{len(chosen)} mutants, {len(chosen) - len(alive)} killed ({late} by the time limit)"
        )
        for kind, count in Counter(self.listed.get(key, "not listed") for key in alive).items():
            print(f"{count} survivors: {kind}")
        return int(bool(new))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help="modules of the checker (default: all)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--resume", action="store_true", help="rerun only the last run's survivors")
    parser.add_argument("--budget", type=float, default=600, help="seconds of tests for a mutant")
    parser.add_argument("--listed", type=float, default=1, help="the same for a listed survivor")
    options = parser.parse_args()
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "BRANCHPROOF_EFFORT": "1"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        for part in COPIED:
            (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, folder / part)
        os.chdir(folder)
        sys.path.insert(0, str(folder / "checker"))
        driver = Driver(options, folder)
        plugins = ["terminal", "cacheprovider", "xdist", "pytest_cov", "faulthandler", "logging"]
        plugins += ["unraisableexception", "threadexception", "hypothesispytest"]
        flags = [
            "-s",
            "-k",
            f"not {UNFAIR}",
            f"--ignore={SLOW}",
            "--assert=plain",
            f"--basetemp={folder / 'temporary'}",
        ]
        os.environ["BRANCHPROOF_NO_SHRINKING"] = "1"
        pytest.main(["tests/checker", *flags, *(f"-pno:{x}" for x in plugins)], plugins=[driver])
    return driver.status


if __name__ == "__main__":
    sys.exit(main())
