"""One segment, inflated, with the hypotheses of theory.md's section 4 on its shape checked."""

import struct
import zlib
from dataclasses import dataclass
from math import gcd
from typing import Any

from flint import fmpq, fmpz_mat

from .equations import Model
from .failures import Malformed, expect, require
from .polynomials import Polynomial
from .products import Block, Place, absolute_sum
from .series import ONE, ZERO, Series, constant
from .systems import SCALARS, ModeSet, equations, require_closure, within


@dataclass(frozen=True)
class Segment:
    """Lists run over the unknowns, scalars first. `g`, `h` and `K` are 0 in the scalars' places."""

    scalars: int
    q: fmpq
    weights: list[fmpq]
    radii: list[fmpq]
    m: int
    cut: int
    g: list[Polynomial]
    h: list[Polynomial]
    known: list[Series]  # the centre Ū, and then φ
    constraints: list[list[Series]]  # for each scalar, the coefficients of its functional
    step: int  # the k of Lemma 12
    J: list[Block]
    K: list[list[Series]]


def inflate(data: bytes, count: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        result = stream.decompress(data, 8 * count + 1)
    except zlib.error:
        raise Malformed("integers are not a zlib stream") from None
    whole = stream.eof and not stream.unused_data
    expect(whole and len(result) == 8 * count, f"expected a stream of exactly {count} integers")
    return result


def table(raw: dict[str, Any]) -> Series:
    data = inflate(raw["data"], raw["rows"] * raw["columns"])
    return Series(list(struct.iter_unpack(f"<{raw['columns']}q", data)), fmpq(2) ** raw["exponent"])


def from_ends(rows: Any, unit: fmpq) -> Series:
    """The Chebyshev form of the rows x₋, x₊, c₂, ..., c_p."""
    even = [x[0] + x[1] - 2 * sum(x[2::2]) for x in zip(*rows)]
    odd = [x[1] - x[0] - 2 * sum(x[3::2]) for x in zip(*rows)]
    return Series([even, odd, *([2 * c for c in row] for row in rows[2:])], unit / 2)


def blocks(raw: dict[str, Any], places: list[Place], step: int) -> list[Block]:
    """J, class by class (Lemma 12)."""
    expect(len(places) <= 4000, "J has more than 4000 coordinates")
    exponents = (inflate(raw[key], len(places)) for key in ("row_exponents", "column_exponents"))
    a, b = (dict(zip(places, struct.unpack(f"<{len(places)}q", data))) for data in exponents)
    expect(max(map(abs, [*a.values(), *b.values()])) <= 400, "an exponent of J is beyond 400")
    classes: dict[int, list[Place]] = {}
    for i, n in places:
        classes.setdefault(min(n % step, -n % step) if step else n, []).append((i, n))
    depth = raw["degree"] + 1
    count = depth * sum(len(members) ** 2 for members in classes.values())
    expect(count <= 2**24, "J has more than 2^24 integers")
    data, result = memoryview(inflate(raw["data"], count)), []
    for _, members in sorted(classes.items()):
        n = len(members)
        mine, data = data[: 8 * depth * n * n], data[8 * depth * n * n :]
        layers = [fmpz_mat(n, n, list(x)) for x in struct.iter_unpack(f"<{n * n}q", mine)]
        total = absolute_sum(n, n, struct.iter_unpack(f"<{n * n}q", mine))
        result.append(
            Block(members, [a[p] for p in members], [b[p] for p in members], layers, total)
        )
    return result


def unpack(model: Model, raw: dict[str, Any]) -> Segment:
    """Items 1 and 3 of format.md's "What a checker verifies", up to Theorem 13."""
    size, m, scalars = len(model.g), raw["modes"], SCALARS[raw["kind"]]
    parent: list[ModeSet] = raw.get("parent", [])
    expect(len(parent) in (0, size), "there is not one parent set for each component")
    expect(all(not x or x[0] == 0 or x[1] == 2 * x[0] for x in parent), "a parent set is not even")
    sets: list[ModeSet] = [*[[0, 0]] * scalars, *parent, *[[0, 1]] * size]
    count, fields = len(sets), len(sets) - scalars
    expect(
        len(raw["weights"]) == len(raw["curve"]) == count, f"expected {count} weights and curves"
    )
    expect(raw["q"] <= 8, "q is above 8")
    require(raw["q"] > 1, "q is not above 1")
    require(all(w > 0 for w in raw["weights"]), "a weight is not positive")
    require(0 < raw["radii"][0] <= raw["radii"][1], "the radii do not satisfy 0 < r <= R")
    for key in sorted(raw.keys() & {"pivot", "forcing"}):
        expect(raw[key][0] < size, f"the {key} names no component")
        require(raw[key][1] < m, f"the {key}'s mode is not below m")

    centre, tail = [table(x) for x in raw["curve"]], table(raw["tail"])
    expect(all(x.modes == 1 for x in centre[:scalars]), "a scalar has more than one column")
    expect(all((len(x.rows) > 1) == (scalars > 0) for x in centre), "a curve has the wrong rows")
    expect(tail.modes == fields**2 and len(tail.rows) <= 25, "K has the wrong shape")
    expect(scalars > 0 or len(tail.rows) + raw["inverse"]["degree"] == 1, "a state depends on s")
    centre = [from_ends(x.rows, x.unit) if scalars else x for x in centre]
    K = [[ZERO] * count for _ in sets]
    for n in tail.support:
        i, j = scalars + n // fields, scalars + n % fields
        require(sets[i] == sets[j], "K joins fields with different mode sets")
        K[i][j] = tail.mode(n)
    for x, modes in zip(centre, sets):
        require(all(within(n, 0, modes) for n in x.support), "the curve leaves its mode set")

    g, h = equations(model, raw)
    constraints = [[ZERO] * count for _ in range(scalars)]
    if raw["kind"] == "plain":
        tau = [table(x) for x in raw["tangents"]]
        fits = len(tau) == count and all(len(x.rows) == 2 and x.modes <= m for x in tau)
        expect(fits and tau[0].modes == 1, "the tangents have the wrong shape")
        constraints[0] = [from_ends(x.rows, x.unit) for x in tau]
    if parent:
        for e in range(2, 2 + size):
            require_closure(g[e] | h[e], sets[e], sets)
        i, n = raw["pivot"]
        require(not within(n, 0, parent[i]), "the pivot's mode is in its parent set")
        require(centre[2 + size + i].mode(n).equals(1), "the pivot's coefficient is not 1")
        constraints[0][0 if raw["kind"] == "window" else 1] = ONE
        constraints[1][2 + size + i] = constant(1, n)
    known = [*centre, constant(1, raw["forcing"][1]) if raw["kind"] == "window" else ZERO]
    step = gcd(*(n for row in [known, *constraints] for x in row for n in x.support))
    places = [(i, n) for i in range(count) for n in range(m) if within(n, 0, sets[i])]
    J = blocks(raw["inverse"], places, step)
    settings = raw["q"], raw["weights"], raw["radii"], m, raw["cut"]
    return Segment(scalars, *settings, g, h, known, constraints, step, J, K)
