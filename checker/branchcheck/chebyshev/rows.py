"""Lemma 63 in the rows p < m: which hold a mode of an equation, and which a pair of conditions."""

from collections.abc import Callable
from itertools import chain

from flint import arb, arb_mat

from ..arithmetic import Series, Vector, combination, constant
from ..arithmetic.convolution import ABSENT
from ..arithmetic.integers import indices
from ..bounds.expansion import Expansion
from ..bounds.nonlinear import Remainders
from ..bounds.products import rounded_defect
from ..bounds.rounding import depth_of
from ..bounds.rows import LowPart
from ..bounds.sharpness import Centres
from ..bounds.spreads import spread_over_jets
from ..segments import Unpacked
from .conditions import Row, condition_rows
from .derivative import Derivative, mode_of_row


def low_part(segment: Unpacked, centres: Centres, at_centre: Expansion, y: Remainders) -> LowPart:
    J, m, orders = segment.J, segment.m, segment.system.lifts
    conditions = condition_rows(segment, centres)

    def below_m(array: arb_mat, of_pair: Callable[[Row], arb]) -> Vector:
        """A constraint's row has mode 0 of an equation that is 0."""
        return Vector(
            of_pair(conditions[e, p]) if 0 < p <= orders[e] else array[e, mode_of_row(p, orders[e])]
            for e, p in J.coordinates.places()
        )

    DF = derivative(segment, at_centre, conditions)
    depth = depth_of([*chain(*DF.B.values()), *DF.border.values()])
    z = spread_over_jets(segment, at_centre.B, first=m, modes=range(m))
    return LowPart(
        F=[residual(segment, e, f, conditions) for e, f in enumerate(at_centre.f)],
        defect=rounded_defect(J, DF.rounded, depth, segment.low_sizes, segment.cut),
        x=below_m(y.x, lambda row: row.x),
        z=below_m(z, lambda row: row.z),
        y_r=below_m(y.y_r, lambda row: row.y_r),
        y_R=below_m(y.y_R, lambda row: row.y_R),
    )


def residual(
    segment: Unpacked, e: int, f: Series, conditions: dict[tuple[int, int], Row]
) -> Series:
    """The rows of F̄ for one unknown."""
    o = segment.system.lifts[e]
    modes = indices(ABSENT if 0 < p <= o else mode_of_row(p, o) for p in range(segment.m))
    parts = [Series(f.integers.at(modes, axis=1), f.unit)]
    parts += [conditions[e, p].F * constant(1, p) for p in range(1, o + 1)]
    return combination((1, x) for x in parts)


def derivative(
    segment: Unpacked, at_centre: Expansion, conditions: dict[tuple[int, int], Row]
) -> Derivative:
    """A scalar is its own jet of order 0, so C joins B there."""
    scalars = segment.system.unknowns.scalars
    rows = zip(at_centre.C, at_centre.B[0], strict=True)
    plain = [C[: scalars.stop] + B[scalars.stop :] for C, B in rows]
    border = {(e, 0): row for e, row in zip(scalars, segment.constraints, strict=True)}
    border |= {place: row.DF for place, row in conditions.items()}
    return Derivative(segment.J, segment.system.lifts, at_centre.B | {0: plain}, border)
