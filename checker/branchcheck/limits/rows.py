"""Lemma 54: Y, Z1 and Z2 of a segment for W, in every row."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from math import prod

from flint import arb, arb_mat, fmpq

from ..arithmetic import ONE, ZERO, Series, Vector, combination
from ..basis import Kappa, decay, nu, psi, psi_from
from ..bounds import Rows, Values, centres_of
from ..bounds.expansion import Dropped, Expansion, expansion_at_centre
from ..bounds.nonlinear import AT_R, AT_r, Changes, remainders
from ..bounds.rows import LEAST_M, low_rows
from ..bounds.sharpness import Centres
from ..bounds.spreads import spread_over_jets
from ..bounds.tail import in_rows, row_times
from ..segments import Matrix
from .systems import SMALL
from .unpacking import Stiff


def row_bounds(stiff: Stiff, kappa: Kappa) -> list[Rows]:
    """The rows n < m, and those of each field up to M. Row M holds for all later ones too."""
    segment = stiff.segment
    centres = centres_of(replace(segment, system=stiff.system.hatted), kappa)
    of_g, of_hat = expansions(stiff, kappa, centres)
    at_centre = whole_expansion(stiff, of_g, of_hat)
    M = max(LEAST_M, 2 * segment.m, at_centre.modes())
    y = remainders(segment, kappa, centres.values, at_centre, M)
    tail = Tail(stiff, centres.values, at_centre, of_hat, modes=range(segment.m, M + 1))
    return [low_rows(segment, kappa, at_centre, y), tail.rows()]


def expansions(stiff: Stiff, kappa: Kappa, centres: Centres) -> tuple[Expansion, Expansion]:
    """Of g̃, and of −n² ĥ."""
    hatted = stiff.system.hatted
    size = hatted.unknowns.count
    reaction = replace(hatted, h=({},) * size, dh=({},) * size)
    diffusion = replace(hatted, g=({},) * size, dg=({},) * size)
    return (
        expansion_at_centre(replace(stiff.segment, system=reaction), kappa, centres),
        expansion_at_centre(replace(stiff.segment, system=diffusion), kappa, centres),
    )


def whole_expansion(stiff: Stiff, of_g: Expansion, of_hat: Expansion) -> Expansion:
    """Of H. The bar of h is that of ĥ, with the fast rows times ε^k."""
    power = prod([stiff.segment.known[SMALL]] * stiff.system.k, start=ONE)
    factors = [power if e in stiff.system.fast else ONE for e in range(len(of_g.f))]

    def scaled(dropped: list[arb]) -> list[arb]:
        return [x * nu(stiff.segment.q, a) for a, x in zip(factors, dropped, strict=True)]

    return replace(
        of_g,
        f=[g + a * h for a, g, h in zip(factors, of_g.f, of_hat.f, strict=True)],
        D=[[a * x for x in row] for a, row in zip(factors, of_hat.D, strict=True)],
        from_h=Dropped(scaled(of_hat.from_h.Gamma), scaled(of_hat.from_h.Delta)),
    )


@dataclass(frozen=True)
class Tail:
    """The rows m ≤ n ≤ M. An array has a row for each equation, and a column for each such n."""

    stiff: Stiff
    values: Values
    at_centre: Expansion  # of H
    of_hat: Expansion  # of −n² ĥ
    modes: range

    def rows(self) -> Rows:
        segment, parts = self.stiff.segment, self.stiff.parts
        fall = self.fall()
        W = in_rows(fall * arb(w) for w in segment.w)
        sizes = [arb_mat([[x.bounds()[0] for x in row] for row in K]) for K in parts]

        def K_times(array: arb_mat) -> Vector:
            return largest(size * array for size in sizes) / W

        return Rows(
            places=[(i, n) for i in range(len(segment.w)) for n in self.modes],
            Y=K_times(self.residual()),
            Z1=largest(x for part in range(len(parts)) for x in self.defects(part)) / W,
            Z2_r=K_times(self.remainder(AT_r)),
            Z2_R=K_times(self.remainder(AT_R)),
        )

    def fall(self) -> Vector:
        """1/ω_n."""
        return Vector(decay(self.stiff.segment.q, self.modes.stop)[self.modes.start :])

    def a_star(self, e: int) -> Vector:
        fast = e in self.stiff.system.fast
        return Vector(arb(1) if fast else 1 / arb(n * n) for n in self.modes)

    def b_star(self, e: int) -> fmpq:
        return 1 / self.stiff.c if e in self.stiff.system.fast else fmpq(1)

    def scaled_sum(self, e: int, of_g: arb, of_hat: arb) -> Vector:
        """(a* x^g + b* x^ĥ)/ω_n."""
        return (self.a_star(e) * of_g + of_hat * self.b_star(e)) * self.fall()

    def residual(self) -> arb_mat:
        """a* ⟨H̄_n⟩ + (a* Γ^g + b* Γ^ĥ)/ω_n."""
        system, changes = self.stiff.system.hatted, Changes(self.stiff.segment, self.values)
        Gamma_g = changes.Gamma(system.g, self.at_centre.from_g)
        Gamma_hat = changes.Gamma(system.h, self.of_hat.from_h)
        array = []
        for e, H in enumerate(self.at_centre.f):
            H_n = Vector(H.bounds(count=self.modes.stop)[self.modes.start :])
            array.append(self.a_star(e) * H_n + self.scaled_sum(e, Gamma_g[e], Gamma_hat[e]))
        return arb_mat([row.entries for row in array])

    def remainder(self, ball: int) -> arb_mat:
        """(a* Δ^g(ρ) + b* Δ^ĥ(ρ)) ψ_n/ω_n, with ψ_{≥M} in row M."""
        system, changes = self.stiff.system.hatted, Changes(self.stiff.segment, self.values)
        Delta_g = changes.Delta(system.dg, self.at_centre.from_g, ball)
        Delta_hat = changes.Delta(system.dh, self.of_hat.from_h, ball)
        q = self.stiff.segment.q
        psis = Vector([*(psi(q, n) for n in self.modes[:-1]), psi_from(q, self.modes[-1])])
        array = [self.scaled_sum(e, x, Delta_hat[e]) * psis for e, x in enumerate(Delta_g)]
        return arb_mat([row.entries for row in array])

    def defects(self, part: int) -> Iterator[arb_mat]:
        """Z1, before its division, at both ends θ of the part.

        I − K (θ B^fast − b D̂) is I − θ K B^fast + b K D̂^fast + K D̂^slow, with the fast rows' b.
        """
        K = self.stiff.parts[part]
        KB_fast, KB_slow = self.products(K, self.at_centre.B[0])
        KD_fast, KD_slow = self.products(K, self.of_hat.D)
        squares = Vector(arb(n * n) for n in self.modes)
        slow = arb_mat([(Vector(row) / squares).entries for row in self.spread(KB_slow).tolist()])
        size = range(len(K))
        for end in (part, part + 1):
            theta = fmpq(end, len(self.stiff.parts))
            b = (1 - theta) / self.stiff.c
            terms = [(-theta, KB_fast), (b, KD_fast), (fmpq(1), KD_slow)]
            defect = [[identity_plus(terms, i, j) for j in size] for i in size]
            yield self.spread(defect) + slow

    def products(self, K: Matrix, X: Matrix) -> tuple[Matrix, Matrix]:
        """K X^fast and K X^slow."""
        fast, nothing = self.stiff.system.fast, [ZERO] * len(X)
        X_fast = [row if e in fast else nothing for e, row in enumerate(X)]
        X_slow = [nothing if e in fast else row for e, row in enumerate(X)]
        return [row_times(row, X_fast) for row in K], [row_times(row, X_slow) for row in K]

    def spread(self, X: Matrix) -> arb_mat:
        """Σ_j (⟨X⟩_ij ∗ W_j)_n."""
        return spread_over_jets(self.stiff.segment, {0: X}, first=0, modes=self.modes)


def identity_plus(terms: list[tuple[fmpq, Matrix]], i: int, j: int) -> Series:
    """An entry of I + Σ c X."""
    return combination([(int(i == j), ONE), *((c, X[i][j]) for c, X in terms)])


def largest(arrays: Iterable[arb_mat]) -> Vector:
    """Entry by entry, row after row."""

    def larger(x: Vector, y: Vector) -> Vector:
        return Vector(a.max(b) for a, b in zip(x, y, strict=True))

    return reduce(larger, (Vector(array.entries()) for array in arrays))
