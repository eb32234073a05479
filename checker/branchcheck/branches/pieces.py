"""The piece of a branch that each kind of segment gives (Lemmas 15 to 17, 27, 36, 65 and 69)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from flint import arb, fmpq

from ..arithmetic import ONE, ZERO, Series, combination, constant, inner_product
from ..basis import COSINES, Basis, Norm
from ..bounds.sharpness import extent_for
from ..enclosures import WHOLE, Interval, Scalar, sign_on, zeros
from ..failures import require
from ..model import Equations
from ..reading import MODE_ZERO, ModeSet
from ..theorem import CrossingSolution, PlainSolution, Solution, Unknown, WindowSolution
from .frames import Offsets, unframed
from .strands import Strand
from .symmetry import Symmetry, broken_symmetry, is_nonresonant


@dataclass(frozen=True)
class Piece:
    """A curve of steady states, for s in [−1, 1]. It is exact throughout, and so it pickles."""

    q: fmpq
    eta: fmpq  # the η of Lemma 14, which holds for λ
    parameter: Strand  # λ
    u: tuple[Strand, ...]  # the unknowns in their coordinates, in which pieces are glued
    tangent: tuple[Series, ...]  # τ, for λ and then for each component
    constant: bool  # whether every point is proved to be a constant function
    lifts: tuple[int, ...]  # the d_j of the components
    knee: int  # n₀
    basis: Basis = field(default=COSINES, kw_only=True)
    converted: tuple[Strand, ...] | None = field(default=None, kw_only=True)

    @property
    def components(self) -> tuple[Strand, ...]:
        """The modes of the model's own components, in X. Every result is read from these."""
        return self.converted or self.u

    @property
    def sets(self) -> tuple[ModeSet, ...] | None:
        """Those in which u is proved to lie, if any."""
        return None

    @property
    def confined(self) -> bool:
        """Whether its points are proved regular only within its sets (Lemma 69)."""
        return False

    @property
    def strands(self) -> tuple[Strand, ...]:
        """λ and then the components."""
        return (self.parameter, *self.u)

    @property
    def norms(self) -> tuple[Norm, ...]:
        """For each strand, that of its error and its radius."""
        return tuple(self.basis.norm(self.q, lift, self.knee) for lift in (0, *self.lifts))

    def parameter_scalar(self) -> Scalar:
        """λ as a function of s."""
        return Scalar(self.parameter.centre, self.parameter.error, self.eta)


@dataclass(frozen=True)
class PlainPiece(Piece):
    radii: tuple[fmpq, ...]  # R w, for λ and then for each component
    parent: tuple[ModeSet, ...] | None = None

    @property
    def sets(self) -> tuple[ModeSet, ...] | None:
        return self.parent

    @property
    def confined(self) -> bool:
        return self.parent is not None


@dataclass(frozen=True)
class WindowPiece(Piece):
    solution: WindowSolution
    bifurcation: Interval  # it holds s*
    symmetry: Symmetry | None  # one that makes the bifurcation a pitchfork

    @property
    def sets(self) -> tuple[ModeSet, ...] | None:
        return self.solution.parent


@dataclass(frozen=True)
class CrossingPiece(Piece):
    solution: CrossingSolution
    nonresonant: bool = False  # whether Lemma 36 holds

    def is_stationary(self, window: WindowPiece) -> bool:
        """Whether λ̃'(0) = 0 is proved, by Lemma 35 or 36. It must meet the window (Lemma 19)."""
        return window.symmetry is not None or self.nonresonant


def piece_of(solution: Solution, equations: Equations) -> Piece:
    piece = in_coordinates(solution, equations)
    own = functions_of(piece.u, solution)
    if equations.frame is None:
        return replace(piece, converted=own)
    extent = extent_for(max(x.centre.degree for x in piece.strands), solution.modes)
    offsets = Offsets(equations.variables, piece.parameter, piece.q, extent)
    constant = piece.constant and not equations.has_varying_offset()
    return replace(piece, converted=unframed(equations.frame, offsets, own), constant=constant)


def functions_of(u: Sequence[Strand | Unknown], solution: Solution) -> tuple[Strand, ...]:
    """The jets of order 0. An error in an unknown's norm bounds theirs in X (Lemma 59 (b))."""
    pairs = zip(u, solution.lifts, strict=True)
    return tuple(Strand(solution.basis.jet(x.centre, lift, 0), x.error) for x, lift in pairs)


def in_coordinates(solution: Solution, equations: Equations) -> Piece:
    if isinstance(solution, PlainSolution):
        return plain_piece(solution)
    if isinstance(solution, WindowSolution):
        return window_piece(solution, equations)
    if isinstance(solution, CrossingSolution):
        return crossing_piece(solution)
    raise TypeError("a state is no piece of a branch")


def strand(unknown: Unknown) -> Strand:
    return Strand(unknown.centre, unknown.error)


def is_affine_and_increasing(x: Series) -> bool:
    """For a scalar."""
    slope = x.derivative()
    return slope.derivative().is_zero() and bool(slope.at(0)[0] > 0)


def plain_piece(solution: PlainSolution) -> PlainPiece:
    """Lemma 15, or Lemma 69 if the segment is confined."""
    in_constants = solution.parent is not None and are_constant(solution.parent)
    follows = sign_on(speed(solution), WHOLE) == 1
    require(follows, "the curve does not follow its tangent (Lemma 15)")
    return PlainPiece(
        q=solution.q,
        eta=solution.eta,
        parameter=strand(solution.parameter),
        u=tuple(map(strand, solution.u)),
        tangent=solution.tangent,
        constant=solution.single_modes or solution.vanishes or in_constants,  # Lemmas 27 and 65
        lifts=solution.lifts,
        knee=solution.knee,
        basis=solution.basis,
        parent=solution.parent,
        radii=tuple(x.radius for x in (solution.parameter, *solution.u)),
    )


def speed(solution: PlainSolution) -> Scalar:
    """Lemma 15: τ·Ũ' is within r W·|τ'| of τ·Ū'. That bound serves for no further derivative."""
    products = []
    error = arb(0)
    unknowns = (solution.parameter, *solution.u)
    for x, lift, tau in zip(unknowns, (0, *solution.lifts), solution.tangent, strict=True):
        products.append(inner_product(tau, x.centre.derivative()))
        sizes = solution.basis.norm(solution.q, lift, solution.knee).sizes(tau.modes)
        turning = zip(tau.derivative().bounds(), sizes, strict=True)
        error += x.error * sum((size * a for size, a in turning), arb(0))
    return Scalar(combination((1, x) for x in products), error.upper().fmpq(), solution.eta)


def window_piece(solution: WindowSolution, equations: Equations) -> WindowPiece:
    """Lemma 16: the parent through a simple bifurcation."""
    affine = is_affine_and_increasing(solution.parameter.centre)
    require(affine, "the window's parameter is not affine and increasing")
    found = zeros(Scalar(solution.mu.centre, solution.mu.error, solution.eta))
    one_zero = len(found.simple) == 1 and not found.undecided
    require(one_zero, "mu has not exactly one simple zero (Lemma 16)")
    return WindowPiece(
        q=solution.q,
        eta=solution.eta,
        parameter=strand(solution.parameter),
        u=tuple(map(strand, solution.u)),
        tangent=(ONE, *(ZERO for _ in solution.u)),
        constant=solution.single_modes or is_primary(solution),  # Lemma 27
        lifts=solution.lifts,
        knee=solution.knee,
        basis=solution.basis,
        solution=solution,
        bifurcation=found.simple[0],
        symmetry=broken_symmetry(solution.parent, solution.pivot, equations),
    )


def is_primary(window: WindowSolution) -> bool:
    """Whether the parent sets alone make the parent constant (Lemma 27)."""
    return are_constant(window.parent)


def are_constant(sets: Sequence[ModeSet]) -> bool:
    """Whether the sets are all {0} or empty."""
    return all(modes.is_within(MODE_ZERO) for modes in sets)


def crossing_piece(solution: CrossingSolution) -> CrossingPiece:
    """Lemma 17: the child, u + a v, through the bifurcation at s = 0."""
    a = solution.amplitude.centre
    linear = is_affine_and_increasing(a) and a.at(0) == [0]
    require(linear, "the amplitude is not a1 s, a1 > 0")
    a1 = a.at(1)[0]
    child = [
        Strand(u.centre + a * v.centre, u.error + a1 * v.error)
        for u, v in zip(solution.u, solution.v, strict=True)
    ]
    pivot = [ZERO for _ in child]
    pivot[solution.pivot.component] = constant(1, solution.pivot.mode)
    return CrossingPiece(
        q=solution.q,
        eta=solution.eta,
        parameter=strand(solution.parameter),
        u=tuple(child),
        tangent=(ZERO, *pivot),
        constant=solution.single_modes,  # Lemma 27
        lifts=solution.lifts,
        knee=solution.knee,
        basis=solution.basis,
        solution=solution,
        nonresonant=is_nonresonant(solution.parent, solution.pivot, solution.basis),
    )
