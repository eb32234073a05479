"""A rounded value depends on the products that were kept, and is within its own error."""

from dataclasses import replace
from math import prod
from random import Random

import pytest
from flint import arb, fmpq

from branchcheck.arithmetic import ONE, ZERO, Series, combination, prepare
from branchcheck.basis import Extent, kappa_of, nu
from branchcheck.bounds import centres_of, substitution
from branchcheck.bounds.substitution import Rounding, Substitution
from branchcheck.bounds.values import Value, Values
from branchcheck.branches import piece_of
from branchcheck.reading import read
from branchcheck.stability import cells_tasks, pair_segments
from branchcheck.stability.hosts import host_of
from branchcheck.theorem import segment_tasks, solve
from checker_support.builder import branch, pack
from checker_support.effort import seeds
from checker_support.spectra import sample
from checker_support.tiny import edited

prepare()
Q = fmpq(2)
ROUGH = Rounding(Q, Extent(4, 6), tolerance=arb(2) ** -10, bits=8)


def random_values(random):
    """0, a number, two scalars and three fields."""
    shapes = [(1, 1), (2, 1), (3, 1), (2, 3), (1, 4), (3, 2)]
    centres = [
        Series([[random.randint(-999, 999) for _ in range(n)] for _ in range(d)], fmpq(1, 1001))
        for d, n in shapes
    ]
    return Values(Q, [Value(x, (arb(0),) * 3) for x in [ZERO, *centres]], None)


def random_polynomial(random):
    monomials = (sorted(random.choices(range(7), k=random.randint(0, 5))) for _ in range(6))
    return {tuple(x): fmpq(random.randint(1, 99), 7) for x in monomials}


@pytest.mark.parametrize("most_kept", [40, substitution.MOST_KEPT])
@pytest.mark.parametrize("seed", seeds(3))
def test_values_against_the_definition(seed, most_kept, monkeypatch):
    monkeypatch.setattr(substitution, "MOST_KEPT", most_kept)
    random = Random(seed)
    values = random_values(random)
    exact, rough = Substitution(values, None), Substitution(values, ROUGH)
    for P in (random_polynomial(random) for _ in range(8)):
        true = combination(
            (c, prod((values.of[i].centre for i in x), start=ONE)) for x, c in P.items()
        )
        near = rough(P)
        assert (exact(P).series - true).is_zero()
        assert not nu(Q, near.series - true) > near.error


def test_two_substitutions_may_round_one_polynomial_differently():
    values = random_values(Random(0))
    fresh, used = Substitution(values, ROUGH), Substitution(values, ROUGH)
    used({(4, 5): fmpq(1)})
    P = {(4, 5, 6): fmpq(1)}
    assert not (fresh(P).series - used(P).series).is_zero()


def test_the_gain_of_a_pair_in_a_condition_pays_for_its_own_rounding():
    file = sample("mixed")
    segment = next(x for x in file["diagram"]["segments"] if "pair" in x["stability"][0])
    file = edited(file, {"diagram.segments": [segment], "diagram.branches": [branch(0)]})
    (task,) = segment_tasks(read(pack(file)))
    host = host_of(piece_of(solve(task.model, task.equations, task.segment), task.equations))
    condition = {f"model.boundary.1.{end}": "dx(v) - b*u*v" for end in ("left", "right")}
    (work,) = cells_tasks(segment_tasks(read(pack(edited(file, condition))))).values()
    cell = work.cells[0]
    pair = pair_segments.unpack(cell.pair, work.pair, cell.ends, host, task.segment)
    centres = centres_of(pair, kappa_of(task.model))
    to_nothing = replace(centres.for_slopes, tolerance=arb(2) ** 40)
    exact = pair_segments.condition_gains(pair, replace(centres, for_slopes=None))
    rough = pair_segments.condition_gains(pair, replace(centres, for_slopes=to_nothing))
    assert any(gain > 0 for gain in exact.values())
    assert not any(rough[e] < gain for e, gain in exact.items())


@pytest.mark.parametrize(("x_odd", "y_odd"), [(False, False), (False, True), (True, True)])
@pytest.mark.parametrize("step", [1, 3])
def test_deep_series_of_nearly_all_ones_as_long_integers(step, x_odd, y_odd):
    def series(entry, odd):
        row = [entry if n % step == 0 and (n or not odd) else 0 for n in range(12 * step + 1)]
        return Series([row] * 64, odd=odd)

    x, y = series(2**284 - 1, x_odd), series(1 - 2**285, y_odd)
    by_modes = [x.mode(n) * (y * constant_wave(n, x_odd)) for n in x.support]
    assert (x * y - combination((1, z) for z in by_modes)).is_zero() and not (x * y).is_zero()


def constant_wave(n, odd):
    return Series([[0] * n + [1]], odd=odd)
