"""Looking for a frame, in which a swap of components or an exact state is a mode set.

Floats only suggest a frame. It is offered only if the exact equations confirm it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, islice

import numpy as np

from ..errors import InputError
from ..model.equations import Equations, expand
from ..model.problem import Frame
from ..numerics.arrays import Array, coordinate, resize, stack, support
from ..numerics.components import to_components
from ..numerics.modesets import CONSTANT, EVERY, ODD, Sets, closure
from ..numerics.newton import NoConvergence, Solver, TooManyModes
from ..numerics.system import Systems
from .atlas import Arc, Atlas
from .formulas import rational, rational_function

Matrix = tuple[tuple[Fraction, ...], ...]
#: Disjoint pairs of components, each with the sign that the swap gives both.
Swap = tuple[tuple[int, int, int], ...]

MAX_SWAPS = 200
#: An exact state is sought among the polynomials in the position of at most this degree.
MAX_DEGREE = 4
SAMPLES = 14


def frames(atlas: Atlas, guessed: Iterable[tuple[str, ...]] = ()) -> Iterator[Frame]:
    """The frames that may carry a diagram on where this one, which has none, has stopped.

    `guessed` holds formulas for the components, which may be an exact state.
    """
    equations = atlas.space.systems.equations
    size = len(equations.orders)
    identity = _matrix(np.eye(size, dtype=int))
    swapped = list(_swap_frames(equations, atlas.arcs[0].points[-1])) if atlas.arcs else []
    yield from swapped
    found: list[tuple[str, ...]] = [("0",) * size]
    for offsets in chain((_exact_state(atlas, arc) for arc in atlas.arcs), guessed):
        if offsets is None or offsets in found:
            continue
        found.append(offsets)
        plain = Frame(offsets, identity, identity)
        for frame in (*(replace(frame, offsets=offsets) for frame in swapped), plain):
            if _keeps(equations, frame, (None,) * size):
                yield frame


def in_frame(equations: Equations, frame: Frame) -> Equations:
    """The same problem in the unknowns of a frame."""
    model, values, free = equations.source
    return expand(replace(model, frame=frame), dict(values), free)


def shows_symmetry(equations: Equations, frame: Frame) -> bool:
    """Whether the frame lets some unknown keep to odd modes, in a way that was not open before."""
    framed, size = in_frame(equations, frame), len(equations.orders)
    for j in range(size):
        seed = tuple(ODD if k == j else None for k in range(size))
        if closure(framed, seed)[j] == ODD != closure(equations, seed)[j]:
            return True
    return frame.matrix != _matrix(np.eye(size, dtype=int))


def shows_subspace(equations: Equations, frame: Frame) -> bool:
    """Whether the frame lets some unknown vanish while another varies, as it could not before."""
    framed, size = in_frame(equations, frame), len(equations.orders)
    seeds = [tuple(EVERY if k == j else None for k in range(size)) for j in range(size)]
    return any(
        new is None and old is not None
        for seed in seeds
        for new, old in zip(closure(framed, seed), closure(equations, seed), strict=True)
    )


def _keeps(equations: Equations, frame: Frame, sets: Sets) -> bool:
    try:
        framed = in_frame(equations, frame)
    except InputError:
        return False
    return framed.orders == equations.orders and closure(framed, sets) == sets


def _matrix(entries: Array) -> Matrix:
    return tuple(tuple(map(Fraction, row)) for row in entries.tolist())


def _swaps(orders: tuple[int, ...], free: tuple[int, ...]) -> Iterator[Swap]:
    """Every set of disjoint pairs among the free components, the empty one last."""
    for i, j in combinations(free, 2):
        if orders[i] == orders[j]:
            for rest in _swaps(orders, tuple(k for k in free if k > i and k != j)):
                yield ((i, j, 1), *rest)
                yield ((i, j, -1), *rest)
    yield ()


def _swap_frames(equations: Equations, near: Array) -> Iterator[Frame]:
    """For each swap that is a symmetry, the frame of sums and differences."""
    size = len(equations.orders)
    system = Systems(equations).plain()
    leading = np.abs(system.leading(system.grid(near))).max(axis=(0, 2))
    for swap in islice(filter(None, _swaps(equations.orders, tuple(range(size)))), MAX_SWAPS):
        sets = tuple(None if any(k == j for _, j, _ in swap) else EVERY for k in range(size))
        ratios = [rational(leading[i] / leading[j]) or Fraction(1) for i, j, _ in swap]
        for factors in ([Fraction(1)] * len(swap), ratios):
            matrix, combination = np.eye(size, dtype=object), np.eye(size, dtype=object)
            for (i, j, sign), c in zip(swap, factors, strict=True):
                matrix[np.ix_((i, j), (i, j))] = [[1, 1], [sign, -sign]]
                combination[np.ix_((i, j), (i, j))] = [[1, sign * c], [1, -sign * c]]
            frame = Frame(("0",) * size, _matrix(matrix), _matrix(combination))
            if _keeps(equations, frame, sets):
                yield frame
                break


def _exact_state(atlas: Atlas, arc: Arc) -> tuple[str, ...] | None:
    """Formulas for the components along an arc, if they look like a simple one."""
    space, equations = atlas.space, atlas.space.systems.equations
    degree = MAX_DEGREE if equations.pairs and equations.model.position else 0
    guesses = arc.curve(np.linspace(0.1, 0.9, SAMPLES) * arc.length)
    scales = space.scales(guesses[0])
    if support(np.abs(guesses) > 1e-6 * scales[:, None]) > degree + 1:
        return None
    solver = Solver(space.plain, (CONSTANT, *arc.sets), scales, 1e-14, space.max_modes)
    try:
        points = stack([solver.solve(x, coordinate(x.shape, 0, 0)[None]) for x in guesses])
    except (NoConvergence, TooManyModes):
        return None
    series = resize(to_components(equations, points), degree + 1)[:, 1:]
    series *= np.where(np.arange(degree + 1), 2, 1)
    powers = series @ _monomials(degree + 1)
    model, _, free = equations.source
    y = f"(2*({model.position} - ({model.start}))/({model.length_text}) - 1)"
    offsets = []
    for values, scale in zip(powers.transpose(1, 2, 0), scales[1:], strict=True):
        texts = [rational_function(points[:, 0, 0], row, scale, str(free)) for row in values]
        if None in texts:
            return None
        terms = [f"({c})*{y}^{k}" if k else str(c) for k, c in enumerate(texts) if c != "0"]
        offsets.append(" + ".join(terms) or "0")
    return tuple(offsets)


def _monomials(count: int) -> Array:
    """Row n holds the coefficients of the powers of y in T_n."""
    rows = [np.polynomial.chebyshev.cheb2poly(row) for row in np.eye(count)]
    return stack([*rows, np.zeros(count)])[:-1]
