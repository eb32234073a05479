"""Lemma 110: what the modes from m on add to Z1 in the rows below m, with J applied first."""

from functools import reduce

from flint import arb

from ..arithmetic import Series, Vector
from ..arithmetic.balls import times_powers_of_two
from ..arithmetic.convolution import matrix_product
from ..arithmetic.integers import Indices, Integers, positions, product, span
from ..basis import decay, spread
from ..basis.tails import sizes_from_above
from ..segments import Matrix, Strip, Unpacked
from .stacks import Jets, jets_of, tiles
from .tail_factors import TOLERANCE, Factor, rounded_factor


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
    depth, rows, columns, reach = factor.kept.shape
    # The last mode is 0, and stands for all later ones.
    B = factor.kept.padded(depth, rows, columns, reach + 1).reshape(depth, -1)
    # The columns (j, k). For any later k, every k − n is past the modes of Ĝ.
    j = span(0, columns * (reach - 1)) % columns
    k = span(m, m + reach - 1).repeat(columns)
    W = sizes_from_above(jets.norm, jets.order, 0, m + reach)
    least = int(J.b.min())

    def entries(coordinates: Indices, tile: slice) -> Integers:
        """B_{ej,k−n} + B_{ej,k+n}, indexed [degree, (e, n), (j, k)]."""
        e, n = equation[coordinates, None], mode[coordinates, None]
        start = (e * columns + j[tile]) * (reach + 1)
        difference, total = ((k[tile] + x).clip(max=reach) for x in (-n, n))
        return B.take(start + difference, axis=1) + B.take(start + total, axis=1)

    def sums(strip: Strip) -> Integers:
        total = Integers.zeros(len(strip.rows), 1)
        is_reached = (equation[strip.columns] >= 0) & (mode[strip.columns] + reach > m)
        inner = positions(is_reached)  # in the other rows G_z is 0
        if len(inner) == 0:
            return total
        reached = strip.columns[inner]
        scales = Integers.powers_of_two(J.b[reached] - least)
        layers = (strip.layers.take(inner, axis=2) * scales).carried()
        for tile in tiles(len(k), depth * max(len(inner), (J.degree + 1) * len(strip.rows))):
            G = entries(reached, tile)
            used = positions(G.used(axis=2))
            if len(used):
                twice = matrix_product(layers, G.take(used, axis=2))
                total += product(abs(twice).sum(), W.integers[0].take(k[tile][used, None], axis=0))
        return total

    doubled = times_powers_of_two(J.by_strips(sums), J.a + least)
    return doubled * arb(factor.unit * W.unit / 2)
