"""Positivity of a component along a whole piece (Lemma 25)."""

from functools import lru_cache, reduce

from flint import arb, arb_mat, fmpq, fmpz_mat

from .estimates import two_sided
from .series import Series


@lru_cache(maxsize=32)
def cosines(steps: int, count: int, factor: int) -> arb_mat:
    """cos(n π j/steps) in row j ≤ steps and column n < count, times `factor` if n ≥ 1."""
    circle = [factor * arb.cos_pi_fmpq(fmpq(j, steps)) for j in range(2 * steps)]
    rows = ([circle[n * j % (2 * steps)] for n in range(1, count)] for j in range(steps + 1))
    return arb_mat([[arb(1), *row] for row in rows])


def positive(x: Series, remainder: arb) -> bool:
    """Whether x, as a function, is proved to be above `remainder` for all s and all positions."""
    coefficients = arb_mat(fmpz_mat(x.rows)) * arb(x.unit)
    bend_s = two_sided(x.bounds(2))
    bend_x = two_sided([b * (n * n) for n, b in enumerate(x.bounds())])
    rows, columns = 1, 4
    while max(rows, x.modes) * columns <= 2**18 and rows * columns <= 2**15:
        grid = (
            cosines(rows, len(x.rows), 1) * coefficients * cosines(columns, x.modes, 2).transpose()
        )
        least = reduce(arb.min, grid.entries()) - remainder
        loss_s, loss_x = (arb.pi() ** 2 * b / 8 for b in (bend_s / rows**2, bend_x / columns**2))
        if least > loss_s + loss_x:
            return True
        if not least > 0:
            break
        rows, columns = (2 * rows, columns) if loss_s > loss_x else (rows, 2 * columns)
    return False
