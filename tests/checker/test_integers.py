"""The exact integer arrays against Python's and FLINT's integers, at the edges of limbs."""

from itertools import product as pairs
from random import Random

import numpy as np
import pytest
from flint import arb, fmpq, fmpz_mat

from branchcheck.arithmetic import Vector, integers, prepare
from branchcheck.arithmetic.integers import BASE, LIMIT, NARROW, Integers, indices, product
from checker_support.effort import seeds

prepare()
SEEDS = pytest.mark.parametrize("seed", seeds(6))
EDGES = [1, 21, 22, 23, 26, 27, 31, 32, 43, 44, 53, 61, 62, 63, 64, 66, 284]


def array(random, *shape):
    """Integers of nearly all ones; or limbs at their bound, which have not been carried."""
    size = int(np.prod(shape))
    signs = random.choice([[1], [-1], [1, -1], [1, -1, 0, 0]])
    if random.random() < 0.4:
        count, bound = random.randint(1, 4), random.choice([1, NARROW - 1, BASE, 2**40, LIMIT])
        limbs = [random.choice(signs) * (bound - random.randint(0, 1)) for _ in range(count * size)]
        return Integers(np.array(limbs, np.int64).reshape(count, *shape), bound)
    top = 2 ** random.choice(EDGES)
    values = [random.choice(signs) * (top - random.randint(0, 2)) for _ in range(size)]
    x = Integers.of(np.array(values, object).reshape(shape).tolist())
    assert value(x).ravel().tolist() == values
    return x


def value(x):
    """By the definition, and only if the bound that x states is true."""
    limbs = x.limbs.astype(object)
    assert x.limbs.dtype == np.int64 and np.all(abs(limbs) <= x.bound)
    return sum(limb * BASE**place for place, limb in enumerate(limbs))


def same(x, expected):
    return value(x).tolist() == x.tolist() == expected.tolist()


@SEEDS
def test_arithmetic(seed):
    random = Random(seed)
    for _ in range(60):
        x, y, row = array(random, 3, 4), array(random, 3, 4), array(random, 4)
        a, b, c = value(x), value(y), random.choice([1, -1]) * 2 ** random.choice(EDGES)
        assert same(x + y, a + b) and same(x - y, a - b) and same(x - x, 0 * a)
        assert same(x * y, a * b) and same(x * row, a * value(row))
        assert same(x * Integers.of(c), a * c) and same(x.sum(), a.sum(axis=0))
        assert same(abs(x), abs(a)) and same(abs(x - y), abs(a - b))
        assert same(x.merged(), a) and same(x.carried(), a) and x.carried().bound < NARROW
        assert (x - y).used(axis=1).tolist() == (a != b).any(axis=0).tolist()


def test_limbs_that_cancel_are_zero():
    x = Integers(np.array([[BASE, BASE], [-1, 0]]), BASE)
    assert x.used(axis=0).tolist() == [False, True] and len(x[:1].carried().limbs) == 1


def test_the_ends_of_64_bits():
    words = [-(2**63), 2**63 - 1, 2**62, -(2**62) - 1, 0]
    x = Integers.from_bytes(np.array(words, "<i8").tobytes())
    assert x.tolist() == words and abs(x).tolist() == [abs(word) for word in words]


@SEEDS
def test_halving_errs_by_less_than_one(seed):
    random = Random(seed)
    for _ in range(100):
        x, times = array(random, 6), [random.choice([*EDGES, 2, 65, 400]) for _ in range(6)]
        halves = value(x.halved(indices(times)))
        assert all(abs((h << k) - v) < 2**k for h, k, v in zip(halves, times, value(x)))
        count = random.randint(0, 5)
        assert np.all(abs(value(x.without(count)) * BASE**count - value(x)) < BASE**count)


@SEEDS
def test_folding(seed):
    random = Random(seed)
    for first, second in pairs(range(1, 5), repeat=2):
        x = array(random, first, second, 2)
        expected = np.zeros((first + second - 1, 2), object)
        for j, k in pairs(range(first), range(second)):
            expected[j + k] += value(x)[j, k]
            expected[abs(j - k)] += value(x)[j, k]
        assert same(x.folded(), expected)


@SEEDS
@pytest.mark.parametrize("small", [0, 2**40], ids=["BLAS", "no BLAS"])
def test_products_against_flint(monkeypatch, seed, small):
    monkeypatch.setattr(integers, "SMALL_PRODUCT", small)
    random = Random(seed)
    for inner in (1, 2, 63, 64, 65, 300, 2100):
        x, y = array(random, 2, inner), array(random, inner, 3)
        expected = fmpz_mat(value(x).tolist()) * fmpz_mat(value(y).tolist())
        assert value(product(x, y)).tolist() == expected.tolist()
    assert product(Integers.zeros(2, 0), Integers.zeros(0, 1)).tolist() == [[0], [0]]


def test_sums_on_both_sides_of_the_largest_exact_float(monkeypatch):
    monkeypatch.setattr(integers, "SMALL_PRODUCT", 0)
    a, b = 2**23 - 1, 2**24 - 1
    for inner in (63, 64, 65, 127, 129):
        found = product(Integers.of([[a] * inner]), Integers.of([[b]] * inner))
        assert found.tolist() == [[a * b * inner]]
    with pytest.raises(OverflowError):
        integers.short_product(Integers.of([[a] * 65]), Integers.of([[b]] * 65))


def test_so_many_limbs_that_their_sums_would_overflow():
    limbs = np.full((600, 1, 1), 2**23)
    x, y = Integers(np.repeat(limbs, 128, 2), 2**23), Integers(np.repeat(limbs, 128, 1), 2**23)
    assert product(x, y).tolist() == [[128 * value(x)[0, 0] ** 2]]


@pytest.mark.parametrize("error", [1, -1, 2**52, -(2**63)])
def test_a_wrong_product_of_blas_is_no_result(monkeypatch, error):
    def wrong(left, right):
        result = left @ right
        result[-1, -2:] += error
        return result

    monkeypatch.setattr(integers, "SMALL_PRODUCT", 0)
    monkeypatch.setattr(integers, "blas_product", wrong)
    monkeypatch.setattr(integers.os, "urandom", Random(0).randbytes)
    with pytest.raises(ArithmeticError, match="BLAS returned a wrong product"):
        product(Integers.of([[1, 2], [3, 4]]), Integers.of([[1, 2], [3, 4]]))


@SEEDS
def test_long_numbers_and_back(seed):
    random = Random(seed)
    for _ in range(20):
        x = array(random, 5).carried()
        size = 3 * len(x.limbs) + random.randint(0, 3)
        number = integers.as_number(x, size)
        assert number == sum(v * 256 ** (size * i) for i, v in enumerate(value(x)))
        assert same(integers.from_number(number, 5, size), value(x))
    for size in range(1, 24):  # the largest entries that can be read back
        ends = [1 - 256**size // 2, 256**size // 2 - 1, 0, -1]
        number = sum(v * 256 ** (size * i) for i, v in enumerate(ends))
        assert value(integers.from_number(number, 4, size)).tolist() == ends
    with pytest.raises(OverflowError):
        integers.as_number(Integers.of([1]), 2)


@SEEDS
def test_sizes_and_sums_of_unequal_arrays(seed):
    random = Random(seed)
    for _ in range(40):
        x, y = array(random, 2, 4), array(random, 3, 1)
        assert x.ceiling() >= abs(value(x)).max() and x.mass() >= abs(value(x)).sum()
        assert same(integers.summed([x, y, x]), 2 * value(x.padded(3, 4)) + value(y.padded(3, 4)))
        expected = np.zeros((2, 12), object)
        expected[:, 2::3], expected[:, :1] = value(x), value(y[:2])
        assert same(integers.interleaved({2: x, 0: y[:2]}, 3, 12), expected)


def test_a_row_with_few_large_entries_is_bounded_by_its_sum(monkeypatch):
    monkeypatch.setattr(integers, "SMALL_PRODUCT", 0)
    x, y = (
        Integers.of([[1] * 99, [2**31, -(2**31)] + [0] * 97]),
        Integers.of([[2**21], [-(2**21)]] * 49 + [[0]]),
    )
    found = integers.short_product(x, y)
    assert found.tolist() == [[0], [2**53]] and found.bound == 2**53
    with pytest.raises(OverflowError):
        integers.short_product(x + Integers.of([[1] * 99] * 2), y)


def test_what_would_be_wrong_is_refused():
    one = Integers.of([1])
    with pytest.raises(OverflowError):
        Integers(np.array([[0]]), LIMIT + 1)
    with pytest.raises(ValueError):
        Integers.powers_of_two(indices([-1]))
    with pytest.raises(ValueError):
        one.halved(indices([0]))
    with pytest.raises(ValueError):
        one + Integers.of([1, 1])


def test_positions_that_do_not_exist_hold_zero():
    assert Integers.of([5, 6]).at(indices([-2, -1, 0, 1, 2, 3]), 0).tolist() == [0, 0, 5, 6, 0, 0]
    assert Integers.powers_of_two(indices(range(70))).tolist() == [2**k for k in range(70)]
    near = integers.within(2, indices(range(12)), indices([9, 3]))
    assert integers.positions(~near).tolist() == [0, 6]


def test_upper_ends_are_rounded_up():
    balls = [arb(0), arb(1, 0.5), arb(1) / 3, arb(2) ** -300, arb(-5)]
    ends = Vector(balls).upper_ends()
    found = [x * fmpq(2) ** ends.exponent for (x,) in ends.integers.tolist()]
    assert found == [x.upper().fmpq() for x in balls]
    thirds = Vector([arb(1) / 3, arb(-1) / 3]).upper_ends(indices([5, 0]))
    for (x,), exact in zip(thirds.integers.tolist(), [fmpq(32, 3), fmpq(-1, 3)]):
        assert 0 < x * fmpq(2) ** thirds.exponent - exact < fmpq(1, 2**40)
    with pytest.raises(ValueError):
        Vector([arb("nan")]).upper_ends()
