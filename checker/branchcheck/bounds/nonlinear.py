"""The arrays x and y of Lemmas 11 and 49, which bound what the expansion leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, fmpq

from ..arithmetic import Vector
from ..basis import Kappa, alpha, decay, nu, psi_from, psis
from ..model.calculus import Gradient
from ..model.polynomials import Polynomial, majorant
from ..segments import Unpacked
from .expansion import Dropped, Expansion
from .values import Values

AT_ZERO, AT_r, AT_R = range(3)  # the three balls


@dataclass(frozen=True)
class Remainders:
    """Each has a row for each equation. The first four have the columns n ≤ M."""

    x: arb_mat  # with what Lemma 26 adds to Y
    y_r: arb_mat  # y for ρ = r
    y_R: arb_mat  # y for ρ = R
    kappa_Z1: arb_mat  # what Lemma 26 adds to Z1
    Gamma: arb_mat  # with the columns Γ^g and Γ^h
    Delta_r: arb_mat  # with the columns Δ^g(r) and Δ^h(r)
    Delta_R: arb_mat


def remainders(
    segment: Unpacked, kappa: Kappa, values: Values, at_centre: Expansion, M: int
) -> Remainders:
    system = segment.system
    changes = Changes(segment, values)
    of_x, of_y = mode_factors(segment.q, kappa, M)

    def Delta_at(ball: int) -> arb_mat:
        Delta_g = changes.Delta(system.dg, at_centre.from_g, ball)
        Delta_h = changes.Delta(system.dh, at_centre.from_h, ball)
        return arb_mat([Delta_g, Delta_h]).transpose()

    def for_kappa(sizes: Sequence[arb]) -> arb_mat:
        """Lemma 26: the formula of y, with 0 for Δ^g and δ times these sizes for Δ^h."""
        return arb_mat([[0, kappa.delta * size] for size in sizes]) * of_y

    Gamma_g = changes.Gamma(system.g, at_centre.from_g)
    Gamma_h = changes.Gamma(system.h, at_centre.from_h)
    Gamma = arb_mat([Gamma_g, Gamma_h]).transpose()
    Delta_r, Delta_R = Delta_at(AT_r), Delta_at(AT_R)
    x = Gamma * of_x  # (Γ_e^g + κ_n Γ_e^h)/ω_n
    return Remainders(
        x=x + for_kappa([majorant(P, values.nus) for P in system.h]),
        y_r=Delta_r * of_y,  # (Δ_e^g + κ_n Δ_e^h) ψ_n/ω_n
        y_R=Delta_R * of_y,
        kappa_Z1=for_kappa([slope(segment, dh, values.nus) for dh in system.dh]),
        Gamma=Gamma,
        Delta_r=Delta_r,
        Delta_R=Delta_R,
    )


def mode_factors(q: fmpq, kappa: Kappa, M: int) -> tuple[arb_mat, arb_mat]:
    """The rows 1/ω_n and κ_n/ω_n for n ≤ M, and both times ψ_n. In column M that is ψ_{≥M}."""
    psi = Vector([*psis(q, M), psi_from(q, M)])
    for_g = Vector(decay(q, M + 1))
    for_h = for_g * kappa.of_modes(range(M + 1))
    of_x = arb_mat([for_g.entries, for_h.entries])
    of_y = arb_mat([(for_g * psi).entries, (for_h * psi).entries])
    return of_x, of_y


def slope(segment: Unpacked, gradient: Gradient, sizes: Sequence[arb]) -> arb:
    """Σ_z w_z |∂_z G|(sizes), over the jets z of all the unknowns."""
    terms = (majorant(P, sizes) * segment.weight(z) for z, P in gradient.items())
    return sum(terms, arb(0))


class Changes:
    """Γ and Δ of all the equations, for G = g or h: Lemma 7 with α ε = t(ρ), and the rounding."""

    def __init__(self, segment: Unpacked, values: Values) -> None:
        self.segment = segment
        self.values = values
        self.alpha = alpha(segment.q)
        P = segment.P
        self.nu_P = None if P is None else arb_mat([[nu(segment.q, p) for p in row] for row in P])

    def Gamma(self, G: Sequence[Polynomial], dropped: Dropped) -> list[arb]:
        if not self.values.is_inexact():
            return dropped.Gamma
        wider = self.values.widened(AT_ZERO)
        changes = [majorant(P, wider) - majorant(P, self.values.nus) for P in G]
        return self.total(changes, dropped.Gamma)

    def Delta(self, gradients: Sequence[Gradient], dropped: Dropped, ball: int) -> list[arb]:
        segment, nus, wider = self.segment, self.values.nus, self.values.widened(ball)
        changes = [slope(segment, dG, wider) - slope(segment, dG, nus) for dG in gradients]
        return self.total(changes, dropped.Delta)

    def total(self, changes: list[arb], dropped: list[arb]) -> list[arb]:
        """Σ_f ν⟨P_ef⟩ changes_f / α + dropped_e."""
        if self.nu_P is not None:
            changes = (self.nu_P * arb_mat([changes]).transpose()).entries()
        return [x / self.alpha + error for x, error in zip(changes, dropped, strict=True)]
