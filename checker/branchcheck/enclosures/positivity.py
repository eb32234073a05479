"""That a component is positive on a whole piece (Lemma 25)."""

from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from flint import arb, fmpq

from ..arithmetic import Series
from ..arithmetic.integers import BASE, Integers, product, span, where
from ..basis import sup_factor, two_sided

COSINE_BITS = 42  # the cosines are rounded to so many binary places
KEPT_LIMBS = 3  # of the values on a grid. Any number is sound.


@dataclass(frozen=True)
class Grid:
    """The numbers of equal steps from 0 to π, in θ and in x."""

    theta: int
    x: int


def is_positive(centre: Series, error: fmpq, q: fmpq) -> bool:
    """Whether all functions within `error` of the centre are proved positive, for every s."""
    return exceeds(centre, sup_factor(q) * error)


def exceeds(p: Series, remainder: arb) -> bool:
    """Lemma 25: whether p is proved above `remainder`, for all s and everywhere."""
    p = Series(p.every(gcd(*p.support) or 1, p.modes), p.unit)  # over half of its own period
    bend_theta = two_sided(p.bounds(2))
    bend_x = two_sided([n * n * size for n, size in enumerate(p.bounds())])
    rounding = (bend_theta + bend_x) / 2**COSINE_BITS
    grid = FIRST_GRID
    while is_affordable(grid, p.modes):
        least = least_value(p, grid) - rounding - remainder
        loss_theta = interpolation_loss(bend_theta, grid.theta)
        loss_x = interpolation_loss(bend_x, grid.x)
        if least > loss_theta + loss_x:
            return True
        if not least > 0:  # no finer grid can help
            return False
        grid = refined(grid, in_theta=loss_theta > loss_x)
    return False


def least_value(p: Series, grid: Grid) -> fmpq:
    """At most the least value on the grid of Σ_k Σ_{n∈ℤ} c_{k,n} cos kθ cos nx, with rounded
    cosines."""
    both_signs = where(span(0, p.modes) > 0, 2, 1) * (1 if p.unit > 0 else -1)
    in_theta = product(cosines(grid.theta, p.degree + 1), p.integers * Integers.of(both_signs))
    values = product(cosines(grid.x, p.modes), in_theta.transpose(1, 0)).carried()
    dropped = max(0, len(values.limbs) - KEPT_LIMBS)
    least: int = min(values.without(dropped).reshape(-1).tolist()) - (1 if dropped else 0)
    return fmpq(least * BASE**dropped, 4**COSINE_BITS) * abs(p.unit)


def interpolation_loss(bend: arb, steps: int) -> arb:
    t = arb.pi() / steps
    return bend * t * t / 8


def cosines(steps: int, count: int) -> Integers:
    """The rounded cos(n π j/steps) in row j ≤ steps and column n < count."""
    angles = span(0, steps + 1)[:, None] * span(0, count)
    return circle(steps).take(angles % (2 * steps), axis=0)


@lru_cache(maxsize=32)
def circle(steps: int) -> Integers:
    """For j < 2 steps, an integer within 1 of 2^COSINE_BITS cos(π j/steps), and no further from 0
    than 2^COSINE_BITS. For j = 0 it is exact."""
    scale = 2**COSINE_BITS
    balls = [arb.cos_pi_fmpq(fmpq(j, steps)) * scale for j in range(1, 2 * steps)]
    nearest = [int((x.mid().fmpq() + fmpq(1, 2)).floor()) for x in balls]
    if not all(abs(x - n) < 1 for x, n in zip(balls, nearest, strict=True)):
        raise ArithmeticError("a cosine is not known to within one unit")
    return Integers.of([scale, *nearest]).carried()


# The search. The choice of grids decides how much is proved, and never what is true.

FIRST_GRID = Grid(theta=1, x=4)
MOST_CELLS = 2**15
MOST_COSINES = 2**18


def is_affordable(grid: Grid, modes: int) -> bool:
    return grid.theta * grid.x <= MOST_CELLS and modes * grid.x <= MOST_COSINES


def refined(grid: Grid, in_theta: bool) -> Grid:
    return Grid(2 * grid.theta, grid.x) if in_theta else Grid(grid.theta, 2 * grid.x)
