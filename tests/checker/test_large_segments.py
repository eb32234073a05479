"""Lemma 30 (c): the rounding of an exact expansion, which only a large centre meets."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from flint import arb, fmpq

from branchcheck import Rejected
from branchcheck.arithmetic import Series, prepare
from branchcheck.basis import kappa_of, rounded_in_X
from branchcheck.bounds import centres_of, is_large_and_exact, row_bounds, sharpness
from branchcheck.reading import read
from branchcheck.segments import unpack
from branchcheck.theorem import contraction, segment_tasks
from checker_support import tiny
from checker_support.builder import pack

prepare()
DIAGRAM = Path(__file__).parents[2] / "certificates" / "imn-diagram.bcert"


def unpacked(task):
    return unpack(task.equations, task.segment)


@cache
def large():
    """The model, and the smallest segment of the paper's diagram that is rounded."""

    def size(task):
        return max(x.rows * x.columns for x in task.segment.curve_tables)

    tasks = [x for x in segment_tasks(read(DIAGRAM.read_bytes())) if size(x) > 1000]
    task = min(tasks, key=lambda x: len(x.segment.weights) * x.segment.m)
    assert is_large_and_exact(unpacked(task))
    return task.model, unpacked(task)


def bounds(segment, may_round):
    kappa = kappa_of(large()[0])
    return row_bounds(segment, kappa, centres_of(segment, kappa), None, may_round)


def margin(segment, may_round):
    values = centres_of(segment, kappa_of(large()[0])).values
    return contraction.margin_of(segment, values, bounds(segment, may_round))


def least_radius(all_rows):
    rows = (row for x in all_rows for row in zip(x.Y, x.Z1, x.Z2_r, strict=True))
    return max((Y / (1 - Z1 - Z2)).mid().fmpq() for Y, Z1, Z2 in rows)


@pytest.mark.parametrize(("columns", "expected"), [(500, False), (501, True)])
def test_which_centres_are_large(columns, expected):
    segment = unpacked(segment_tasks(read(pack(tiny.line())))[0])
    centre = [segment.centre[0], Series([[1] * columns] * 2)]
    assert is_large_and_exact(replace(segment, centre=centre)) == expected


def test_a_radius_that_is_just_too_small():
    _, segment = large()
    least = least_radius(bounds(segment, may_round=False))
    least = least_radius(bounds(replace(segment, r=least), may_round=False))
    assert margin(replace(segment, r=least * fmpq(101, 100)), may_round=True) > 0
    with pytest.raises(Rejected, match="no contraction at radius r"):
        margin(replace(segment, r=least * fmpq(99, 100)), may_round=True)


@pytest.mark.parametrize(("degree", "mode"), [(0, 0), (5, 6), (20, 6), (1, 600)])
def test_a_centre_that_has_left_its_ball(degree, mode):
    """It is moved by just over 2r at s = 1, so the solution is not within r."""
    _, segment = large()
    mode *= segment.step
    shift = fmpq(201, 100) * segment.r * segment.w[-1] / arb(max(1, mode)) ** segment.q
    unit = segment.centre[-1].unit
    rows = np.zeros((degree + 1, mode + 1), object)
    rows[degree, mode] = int((shift.upper().fmpq() / unit).ceil())
    centre = [*segment.centre[:-1], segment.centre[-1] + Series(rows.tolist(), unit)]
    with pytest.raises(Rejected, match="no contraction at radius r"):
        margin(replace(segment, centre=centre), may_round=True)


def test_the_exact_expansion_decides_if_the_rounded_one_fails(monkeypatch):
    model, segment = large()
    monkeypatch.setattr(sharpness, "RESIDUAL_BITS", -8)
    with pytest.raises(Rejected, match="no contraction at radius r"):
        margin(segment, may_round=True)
    assert contraction.contraction(model, segment) == margin(segment, may_round=False)
    with pytest.raises(Rejected, match="no contraction at radius r"):
        contraction.contraction(model, replace(segment, r=segment.r / 2**20))


def test_a_tiny_tolerance_makes_no_integer_longer():
    x = Series([[3, 0, -(2**70)], [1, 5, 7]], fmpq(-1, 3 * 2**60))
    short, error = rounded_in_X(x, fmpq(2), arb(2) ** -3000)
    assert (short.rows, short.unit, error) == (x.rows, x.unit, 0)


@pytest.mark.parametrize("q", [fmpq(11, 10), fmpq(8)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_error_covers_every_degree_of_the_last_mode(q, sign):
    """All the coefficients are a third of a unit of the grid, and are dropped."""
    depth, N = 20, 30

    def last_mode(unit):
        return Series([[0, sign * (2**100 - 1)]] * depth, unit / 2**100, step=N)

    grid = rounded_in_X(last_mode(fmpq(1)), q, arb(1))[0].unit
    x = last_mode(grid / 3)
    short, error = rounded_in_X(x, q, arb(1))
    change = (x - short).bounds()[N] * arb(N) ** q
    assert error / 10 < change < error < 1
