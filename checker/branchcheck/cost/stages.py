"""What a tail in stages adds to the cost of a segment. It does not depend on the ends."""

from ..arithmetic.integers import Indices
from ..bounds.stacks import WORDS_AT_ONCE
from ..bounds.tail_factors import MOST_LIMBS
from ..bounds.tail_stages import STAGES_AT_ONCE
from ..reading import Segment, Stages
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


def stages_cost(segment: Segment, stages: Stages, derivative: Derivative, fields: int) -> Cost:
    """Lemma 111. Every run is taken to meet all the modes of every factor."""
    tables = [stages.tail, *segment.tail_tables]
    exponents = [table.exponent for table in tables]
    K_limbs = TABLE_LIMBS + limbs_of(max(exponents) - min(exponents))
    K_depth = max(table.rows for table in tables)
    count = len(stages.ends) + 1
    runs = count // STAGES_AT_ONCE + 2
    rows = fields * (derivative.rows + 2 * count)  # for both ends of each cell
    limbs = K_limbs + MOST_LIMBS
    depth = derivative.depth + K_depth
    columns = derivative.orders * fields + len(segment.weights) + 1  # of B, C and f̄
    K = count * fields**2 * K_depth * K_limbs
    factors = fields * columns * derivative.depth * derivative.rows * MOST_LIMBS
    # One mode of one product, or the columns of D and B⁰.
    least_tile = depth * 2 * fields**2 * max(min(count, STAGES_AT_ONCE), K_depth)
    defect_limbs = limbs + TABLE_LIMBS + scale_limbs(segment)
    sums = min(count, STAGES_AT_ONCE) * fields * derivative.rows * (limbs + 2 * TABLE_LIMBS)
    held = 3 * factors + COPIES * (K + sums + max(WORDS_AT_ONCE, least_tile) * defect_limbs)
    entries = count * fields * depth * columns * derivative.rows
    products = entries * K_limbs * MOST_LIMBS * K_depth * fields
    spreads = runs * sums * derivative.orders * derivative.rows * 2 * TABLE_LIMBS
    defects = rows * 2 * fields * depth * defect_limbs
    passes = entries * limbs + runs * K_depth * factors + COPIES * (factors + defects + K)
    return Cost(
        memory=WORD * held + ROW * rows,
        work=(products + spreads) // MULTIPLICATIONS
        + PASS * passes
        + TERM * (fields + COPIES * runs) * columns
        + ROW_WORK * rows,
    )


def high_columns_cost(segment: Segment, derivative: Derivative, fields: int, b: Indices) -> Cost:
    """Lemma 110. J is taken to be full, and B to reach every one of its rows."""
    size, layers = len(b), segment.inverse.degree + 1
    J_limbs = TABLE_LIMBS + limbs_of(int(b.max() - b.min()))
    height = min(STRIP_HEIGHT, size) * layers
    columns = derivative.orders * fields * derivative.rows * derivative.depth
    tile = max(WORDS_AT_ONCE, derivative.depth * max(size, height))
    factor = fields**2 * derivative.depth * derivative.rows
    held = 3 * factor * MOST_LIMBS + COPIES * (size * height + tile * MOST_LIMBS) * J_limbs
    per_column = height * J_limbs * (size // MULTIPLICATIONS + PASS) + PASS * size
    strips = size // STRIP_HEIGHT + 1
    return Cost(
        memory=WORD * held,
        work=strips * columns * MOST_LIMBS * per_column + ROW_WORK * derivative.orders * size,
    )
