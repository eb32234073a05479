"""The equations and their derivative at the centre: f̄, B, C and D of Lemmas 11 and 49."""

from dataclasses import dataclass
from math import gcd

from flint import arb

from ..arithmetic import ZERO, Series, dot
from ..basis import Kappa, nu, rounded_in_X
from ..failures import require
from ..model import MEAN, Jet
from ..model.calculus import Gradient
from ..model.polynomials import Polynomial
from ..segments import Matrix, Unpacked
from .sharpness import Centres, Tolerances
from .substitution import NO_ERROR, Near, Rounding, Substitution


@dataclass(frozen=True)
class Dropped:
    """For each equation, what rounding adds to Γ, and to Δ for every ρ."""

    Gamma: list[arb]
    Delta: list[arb]


@dataclass(frozen=True)
class Expansion:
    """Rows run over the equations and columns over the unknowns. κ̃ stands for κ (Lemma 26)."""

    f: list[Series]
    B: dict[int, Matrix]  # for the fields' jets of each order; 0 in the scalars' columns
    C: Matrix  # for each scalar, and for each field's mean: the jets that have mode 0 alone
    D: Matrix  # 0 in the scalars' columns
    from_g: Dropped
    from_h: Dropped

    def convolved(self) -> list[Series]:
        """The entries of B and C."""
        return [x for matrix in [*self.B.values(), self.C] for row in matrix for x in row]

    def modes(self) -> int:
        """f̄, B and C vanish from this mode on."""
        return max(x.modes for x in [*self.f, *self.convolved()])


def expansion_at_centre(
    segment: Unpacked, kappa: Kappa, centres: Centres, tolerances: Tolerances | None = None
) -> Expansion:
    """With `tolerances`, each term of f̄, B and C is rounded in the end, by Lemma 30 (c).

    A term from h is rounded after its product with κ̃, so its error too is added to those from g.
    """
    system = segment.system
    count = system.unknowns.count
    for_residual = Substitution(centres.values, centres.for_residual)
    for_slopes = Substitution(centres.values, centres.for_slopes)
    if centres.for_slopes is None:
        for_slopes = for_residual

    def residuals(polynomials: tuple[Polynomial, ...]) -> list[Near]:
        return times_P(segment, list(map(for_residual, polynomials)), centres.for_residual)

    def slopes(gradients: tuple[Gradient, ...], z: Jet) -> list[Near]:
        column = [for_slopes(gradient.get(z, {})) for gradient in gradients]
        return times_P(segment, column, centres.for_slopes)

    g = residuals(system.g)
    h = residuals(system.h)
    from_g = Dropped([x.error for x in g], [NO_ERROR] * count)
    from_h = Dropped([x.error for x in h], [NO_ERROR] * count)

    def short_residual(e: int, x: Series) -> Series:
        if tolerances is not None:
            x, error = rounded_in_X(x, segment.q, tolerances.residual)
            from_g.Gamma[e] += error
        return x

    def short_slope(e: int, z: Jet, x: Series) -> Series:
        if tolerances is not None:
            x, error = rounded_in_X(x, segment.q, tolerances.slopes)
            from_g.Delta[e] += error * segment.weight(z)
        return x

    B, C, D = {0: zeros(count)}, zeros(count), zeros(count)
    for z in system.jets:
        j = z.unknown
        for e, (dg, dh) in enumerate(zip(slopes(system.dg, z), slopes(system.dh, z), strict=True)):
            from_g.Delta[e] += dg.error * segment.weight(z)
            from_h.Delta[e] += dh.error * segment.weight(z)
            b = short_slope(e, z, dg.series)
            if j in system.unknowns.scalars or z.order == MEAN:
                C[e][j] = b - short_slope(e, z, kappa.times(dh.series))
                continue
            B.setdefault(z.order, zeros(count))[e][j] = of_parity(b, segment.basis.is_odd(z.order))
            if not dh.series.is_zero():
                D[e][j] = diffusion(dh.series, is_top=z == system.top(j))
    for_residual.forget()  # its products and f are the largest series: never hold both
    f = [
        short_residual(e, x.series) - short_residual(e, kappa.times(y.series))
        for e, (x, y) in enumerate(zip(g, h, strict=True))
    ]
    expansion = Expansion(f, B, C, D, from_g, from_h)
    require_classes(expansion, segment.step)
    return expansion


def times_P(segment: Unpacked, column: list[Near], rounding: Rounding | None) -> list[Near]:
    """P ∗ column. In the semilinear form P is the identity."""
    if segment.P is None:
        return column
    result = []
    for row in segment.P:
        pairs = [(p, x) for p, x in zip(row, column, strict=True) if not p.is_zero()]
        error = sum((nu(segment.q, p) * x.error for p, x in pairs), arb(0))
        exact = Near(dot((p, x.series) for p, x in pairs), error)
        result.append(exact if rounding is None else rounding.value(exact))
    return result


def of_parity(b: Series, odd: bool) -> Series:
    """The equations are even, so a derivative by a jet has that jet's parity."""
    if b.odd != odd and not b.is_zero():
        raise ValueError("a coefficient of the derivative has the wrong parity")
    return b


def diffusion(entry: Series, is_top: bool) -> Series:
    """h is linear in the top jets, with coefficients that are constant in θ."""
    if entry.support != [0] or not is_top:
        raise ValueError("h is not linear diffusion")
    return entry


def require_classes(expansion: Expansion, step: int) -> None:
    """The hypothesis of Lemma 12: B and C vanish off kℤ."""
    found = gcd(step, *(n for x in expansion.convolved() for n in x.support))
    require(found == step, "the derivative joins different classes of modes (Lemma 12)")


def zeros(count: int) -> Matrix:
    return [[ZERO] * count for _ in range(count)]
