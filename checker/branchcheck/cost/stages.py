"""What a tail in stages adds to the cost of a segment. It does not depend on the ends."""

from ..arithmetic.integers import Indices
from ..bounds.tail_columns import MODES_AT_ONCE
from ..bounds.tail_factors import MOST_LIMBS
from ..bounds.tail_stages import STAGES_AT_ONCE
from ..reading import Segment, Stages
from ..reading.reader import MAX_EXPONENT
from ..segments.inverse import STRIP_HEIGHT
from .estimates import (
    COPIES,
    MULTIPLICATIONS,
    PASS,
    ROW,
    ROW_WORK,
    TABLE_LIMBS,
    TERM,
    WORD,
    Cost,
    Derivative,
    limbs_of,
    scale_limbs,
)

# Of a series while it is rounded: its own, and what the largest K_l or J and the least radius ask.
ROUNDING_LIMBS = limbs_of(4 * MAX_EXPONENT)


def stages_cost(segment: Segment, stages: Stages, derivative: Derivative, fields: int) -> Cost:
    """Lemma 111. Every run is taken to meet all the modes of every factor."""
    tables = [stages.tail, *segment.tail_tables]
    exponents = [table.exponent for table in tables]
    K_limbs = TABLE_LIMBS + limbs_of(max(exponents) - min(exponents))
    K_depth = max(table.rows for table in tables)
    count = len(stages.ends) + 1
    runs = count // STAGES_AT_ONCE + 2
    cells = derivative.rows + count
    limbs = K_limbs + MOST_LIMBS
    depth = derivative.depth + K_depth
    columns = (derivative.orders + 1) * len(segment.weights) + 1  # of B, C and f̄
    factors = fields * columns * derivative.depth * derivative.rows
    wide = depth * len(segment.weights) * derivative.rows  # one row of one product
    shifted = K_depth * fields * wide * MOST_LIMBS
    products = min(count, STAGES_AT_ONCE) * fields * wide * K_limbs * MOST_LIMBS
    defects = cells * 2 * fields**2 * depth * (limbs + scale_limbs(segment) + TABLE_LIMBS)
    K = count * fields**2 * K_depth * K_limbs
    rounding = factors * (ROUNDING_LIMBS + scale_limbs(segment))
    per_entry = K_limbs * MOST_LIMBS * K_depth * fields // MULTIPLICATIONS + PASS * limbs
    entries = count * fields * depth * columns * derivative.rows
    spreads = count * fields * derivative.orders * derivative.rows**2 * limbs * 2 * TABLE_LIMBS
    passes = rounding + runs * (derivative.orders + 2) * shifted + COPIES * (defects + K)
    return Cost(
        memory=WORD * (2 * rounding + COPIES * (shifted + products + defects + K))
        + ROW * fields * cells,
        work=entries * per_entry
        + spreads // MULTIPLICATIONS
        + PASS * passes
        + TERM * (fields + COPIES * runs) * columns
        + ROW_WORK * fields * cells,
    )


def high_columns_cost(segment: Segment, derivative: Derivative, fields: int, b: Indices) -> Cost:
    """Lemma 110. J is taken to be full, and B to reach every one of its rows."""
    size, layers = len(b), segment.inverse.degree + 1
    J_limbs = TABLE_LIMBS + limbs_of(int(b.max() - b.min()))
    columns = derivative.orders * fields * derivative.rows * derivative.depth
    tile = fields * MODES_AT_ONCE * derivative.depth * MOST_LIMBS
    strip = min(STRIP_HEIGHT, size) * layers * J_limbs
    strips = size // STRIP_HEIGHT + 1
    per_column = strip * (size // MULTIPLICATIONS + PASS) + PASS * size
    return Cost(
        memory=WORD * COPIES * (size * (tile + strip) + strip * tile),
        work=strips * columns * MOST_LIMBS * per_column + ROW_WORK * derivative.orders * size,
    )
