"""Lemma 110: what the modes from m on add to Z1 in the rows below m, with J applied first."""

from functools import reduce

from flint import arb

from ..arithmetic import Series, Vector
from ..arithmetic.balls import times_powers_of_two
from ..arithmetic.convolution import matrix_product, runs
from ..arithmetic.integers import Indices, Integers, positions, product, span
from ..basis import decay, spread
from ..basis.tails import sizes_from_above
from ..segments import Matrix, Strip, Unpacked
from .tail_factors import TOLERANCE, Factor, Jets, jets_of, rounded_factor

MODES_AT_ONCE = 32  # any number is sound


def high_columns(segment: Unpacked, B: dict[int, Matrix]) -> Vector:
    """An upper bound of Σ_z Σ_{k≥m} ⟨J G_z⟩_k W_{z,k}, in the coordinates of J."""
    J = segment.J
    fall = decay(segment.q, segment.m)
    gains = J.magnitude_times(Vector(fall[n] for _, n in J.coordinates.places()))
    gain = reduce(arb.max, gains / segment.low_sizes, arb(1))
    groups = jets_of(segment, B)
    total = Vector([arb(0)] * len(J.coordinates))
    for jets in groups:
        tolerance = TOLERANCE / (gain * len(groups) * jets.norm.gain(jets.order))
        factor = rounded_factor(jets.G, segment.q, tolerance).shortened(tolerance)
        total += kept_part(segment, jets, factor) + lost_part(segment, jets, factor)
    return total


def lost_part(segment: Unpacked, jets: Jets, factor: Factor) -> Vector:
    """The L of Lemma 113 passes through ⟨J⟩, as B does in the z of Lemma 49."""
    fields = segment.system.unknowns.fields
    lost = [Series(factor.lost[e : e + 1], factor.unit) for e in range(len(fields))]
    z = spread(jets.norm, jets.order, lost, segment.m, range(segment.m))
    places = segment.J.coordinates.places()
    return segment.J.magnitude_times(
        Vector(z[e - fields.start][n] if e in fields else arb(0) for e, n in places)
    )


def kept_part(segment: Unpacked, jets: Jets, factor: Factor) -> Vector:
    """The sum of Lemma 110 with u Ĝ for B_z w_j, from exact products."""
    J, m = segment.J, segment.m
    equation = J.coordinates.unknown - segment.system.unknowns.fields.start
    mode = J.coordinates.mode
    reach = factor.kept.shape[3]
    high_modes = range(m, m + reach - 1)  # for any later k, every k − n is past the modes of Ĝ
    W = sizes_from_above(jets.norm, jets.order, 0, m + reach)
    least = int(J.b.min())

    def sums(strip: Strip) -> Integers:
        total = Integers.zeros(len(strip.rows), 1)
        is_reached = (equation[strip.columns] >= 0) & (mode[strip.columns] + reach > m)
        inner = positions(is_reached)  # in the other rows G_z is 0
        if len(inner) == 0:
            return total
        j = strip.columns[inner]
        scaled = (
            strip.layers.take(inner, axis=2) * Integers.powers_of_two(J.b[j] - least)
        ).carried()
        for modes in runs(high_modes, MODES_AT_ONCE):
            k = span(modes.start, modes.stop)
            G = entries(factor.kept, equation[j], mode[j], k)
            used = positions(G.used(axis=2))
            if len(used):
                twice = matrix_product(scaled, G.take(used, axis=2))
                weights = W.integers[0].take(k[used % len(k)], axis=0)
                total += product(abs(twice).sum(), weights[:, None])
        return total

    doubled = times_powers_of_two(J.by_strips(sums), J.a + least)
    return doubled * arb(factor.unit * W.unit / 2)


def entries(B: Integers, e: Indices, n: Indices, k: Indices) -> Integers:
    """B_{ej,k−n} + B_{ej,k+n}, for k > n. It is indexed [degree, (e, n), (j, k)]."""
    depth, rows, columns, reach = B.shape
    padded = B.padded(depth, rows, columns, reach + 1)  # the last mode stands for all later ones
    flat = padded.transpose(0, 2, 1, 3).reshape(depth, columns, rows * (reach + 1))

    def at(modes: Indices) -> Integers:
        return flat.take(e[:, None] * (reach + 1) + modes.clip(max=reach), axis=2)

    both = at(k - n[:, None]) + at(k + n[:, None])
    return both.transpose(0, 2, 1, 3).reshape(depth, len(e), columns * len(k))
