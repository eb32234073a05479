"""The memory and the work of one segment, from its sizes alone.

They assume the worst that those sizes allow: no entry is 0, and every integer has 64 bits. Work is
counted in operations on one limb, each of which takes about a nanosecond.
"""

from dataclasses import dataclass
from functools import lru_cache

from ..arithmetic import PRECISION
from ..arithmetic.integers import BITS, Indices
from ..bounds.products import tile_width
from ..reading import Plain, Segment
from ..segments import Coordinates
from ..segments.inverse import STRIP_HEIGHT
from .census import Census

WORD = 8  # bytes in a limb
TABLE_LIMBS = 3  # in an integer of the file
# Bytes for ...
KEPT_INTEGER = 32  # one integer of a centre, with what is derived from it
ROW = 2000  # the balls of one row
LONG_PRODUCT = 120  # one limb of a product of series, while it is computed
COPIES = 6  # how many arrays of the size of its result one step holds
# Operations for ...
SEGMENT = 20_000_000  # any segment
TERM = 300_000  # one term of a polynomial, or one pair of unknowns
ROW_WORK = 100_000  # the balls of one row
PASS = 20  # one limb of a sum, with its carries
LONG_LIMB = 600  # one limb of a product of long integers
MULTIPLICATIONS = 5  # how many of them BLAS does in the time of one operation


@dataclass(frozen=True)
class Cost:
    memory: int  # bytes
    work: int  # operations


@dataclass(frozen=True)
class Sizes:
    degree: int  # of the centre, in s
    modes: int  # of the centre
    step: int  # at least 1
    rows: int  # M
    K_depth: int
    limbs: int  # of an integer of f(Ū), B or C
    scale_limbs: int  # what unequal weights may add to it


@dataclass(frozen=True)
class Derivative:
    """What a product with J needs to know of the series in DF^m."""

    depth: int  # their degree in s, and a little more
    rows: int  # M
    bits: int  # before the binary point
    orders: int  # how many kinds of jet there are
    diagonals: int = 1  # at most so many terms of an entry come from each
    factor_bits: int = 0  # of what multiplies a series in such a term


def limbs_of(bits: int) -> int:
    return bits // BITS + 1


def kept_memory(segment: Segment) -> int:
    tangents = segment.tangents if isinstance(segment, Plain) else ()
    stages = () if segment.stages is None else (segment.stages.tail,)
    tables = [*segment.curve_tables, *tangents, *segment.tail_tables, *stages]
    return KEPT_INTEGER * sum(table.rows * table.columns for table in tables)


def sizes_of(segment: Segment, census: Census, step: int) -> Sizes:
    modes = max(table.columns for table in segment.curve_tables)
    exponent = max(abs(table.exponent) for table in segment.curve_tables)
    factor_bits = 8 + 64 + exponent
    bits = census.degree * factor_bits + census.coefficient_bits + PRECISION
    return Sizes(
        degree=max(table.rows for table in segment.curve_tables) - 1,
        modes=modes,
        step=step or modes,
        rows=max(16, 2 * segment.m, census.field_degree * modes),
        K_depth=segment.tail_tables[0].rows,
        limbs=limbs_of(bits),
        scale_limbs=scale_limbs(segment),
    )


def scale_limbs(segment: Segment) -> int:
    sizes = [w.p.bit_length() - w.q.bit_length() for w in segment.weights]
    return limbs_of(2 * (max(sizes) - min(sizes)))


def exact_cost(segment: Segment, census: Census, step: int) -> tuple[Cost, Derivative]:
    """The series of a system that is computed exactly."""
    sizes = sizes_of(segment, census, step)
    exponent = max(table.exponent for table in segment.curve_tables)
    bits = census.field_degree * max(0, exponent + 64) + census.coefficient_bits
    derivative = Derivative(census.degree * sizes.degree + 2, sizes.rows, bits, orders=1)
    return series_cost(census, sizes), derivative


@lru_cache(maxsize=256)
def series_cost(census: Census, sizes: Sizes) -> Cost:
    """f(Ū), B, C and D, and the rows from m on."""
    monomials = monomials_cost(census, sizes)
    fields = len(census.system.unknowns.fields)
    depth = census.degree * sizes.degree + sizes.K_depth
    words = depth * census.field_degree * sizes.modes * sizes.limbs  # of one series
    series = fields * (census.system.unknowns.count + 2)
    sums = census.terms * (TERM + PASS * words)
    with_K = fields * series * words * (PASS + TABLE_LIMBS * depth // MULTIPLICATIONS)
    rows = fields * sizes.rows
    spread = rows * sizes.rows * (sizes.limbs + sizes.scale_limbs) * TABLE_LIMBS
    return Cost(
        memory=monomials.memory + WORD * words * (series + COPIES) + ROW * rows,
        work=SEGMENT + TERM * series + monomials.work + sums + with_K + spread + ROW_WORK * rows,
    )


def monomials_cost(census: Census, sizes: Sizes) -> Cost:
    held = 0
    largest = 0
    work = 0
    for products in census.products:
        factors = products.scalars + products.fields
        depth = factors * sizes.degree + 1
        modes = products.fields * (sizes.modes - 1) + 1
        words = depth * modes * (TABLE_LIMBS * factors + 1)
        summed_modes = 1 if products.scalars else sizes.modes // sizes.step + 1
        if summed_modes > 1:  # then it is a product of long integers
            per_word = LONG_LIMB
            largest = max(largest, words // sizes.step)
        else:
            per_word = PASS + TABLE_LIMBS * depth * summed_modes // MULTIPLICATIONS
        held += products.count * words
        work += products.count * (TERM + words * per_word)
    return Cost(memory=WORD * held + LONG_PRODUCT * largest, work=work)


def inverse_cost(
    segment: Segment, derivative: Derivative, coordinates: Coordinates, a: Indices, b: Indices
) -> Cost:
    """J, and the rows below m."""
    classes = coordinates.class_sizes()
    squares = int(classes @ classes) + STRIP_HEIGHT * len(coordinates)
    cubes = int(classes**2 @ classes) + STRIP_HEIGHT**2 * len(coordinates)
    layers = segment.inverse.degree + 1
    depth = derivative.depth
    kept = min(depth, segment.cut + 1)
    # 2^(a + b) Ĵ and the series may be large, and the weights far apart. Each widens Ĝ.
    bits = max(0, int(a.max() + b.max()) + 64) + int(b.max() - b.min()) + derivative.bits
    limbs = limbs_of(bits) + scale_limbs(segment)
    series = (1 + derivative.orders) * len(segment.weights) ** 2
    table = series * depth * min(2 * segment.m, derivative.rows) * limbs
    limbs += derivative.factor_bits // BITS
    terms = derivative.orders * derivative.diagonals
    width = min(tile_width(layers * kept), len(coordinates))  # of a tile of the product
    left_out = min(tile_width(depth), len(coordinates)) * depth  # in a row of a tile of G''
    tile = min(STRIP_HEIGHT, len(coordinates)) * max(width * layers * kept, left_out) * limbs
    columns = width * int(classes.max()) * kept * limbs
    product = cubes * kept * limbs * layers * TABLE_LIMBS // MULTIPLICATIONS
    entries = cubes // STRIP_HEIGHT * kept * limbs + squares * limbs * (depth + layers * kept)
    return Cost(
        memory=WORD * (3 * layers * squares + 2 * table + COPIES * (tile + columns)),
        work=product + PASS * (terms * entries + table) + ROW_WORK * len(coordinates),
    )
