"""Float estimates of the checker's Y, Z1 and Z2 (theory.md, Lemma 11).

Bounds are kept linear in the weights, which are chosen afterwards: a row of `Rows` holds, before
the division by the row's own weight, one number for each unknown.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import zeta

from ..numerics import chebyshev, integration
from ..numerics.arrays import Array, occupied, omega, resize
from ..numerics.chebyshev import total
from ..numerics.galerkin import Basis, basis_of
from ..numerics.modesets import Sets
from ..numerics.system import Linearisation, System
from .preconditioning import is_resolved, multiplied, preconditioner

#: The checker works out Ψ_n row by row up to here, and then uses its uniform bound.
SHARP_ROWS = 512


class Unproved(Exception):
    """No choice works for this centre. A shorter segment may, by about `shrink`."""

    def __init__(self, cause: str, shrink: float = 0.5) -> None:
        super().__init__(cause)
        self.shrink = shrink


@lru_cache(maxsize=16)
def convolution_bounds(q: float) -> tuple[Array, float]:
    """ψ_n for the first rows (Lemma 2), and α for all rows (Lemmas 3 and 4)."""
    inverse = 1 / omega(5 * SHARP_ROWS + 65, q)
    psi = np.empty(SHARP_ROWS)
    psi[0] = 1 + 2 * zeta(2 * q)
    for n in range(1, SHARP_ROWS):
        last = 3 * n + 64
        inner = inverse[1:n] @ inverse[n - 1 : 0 : -1]
        outer = inverse[1 : last + 1] @ inverse[n + 1 : n + last + 1]
        psi[n] = 2 + n**q * (inner + 2 * outer + 2 * last ** (1 - 2 * q) / (2 * q - 1))
    alpha = 2 + 4 * float(zeta(q))
    return psi, max(alpha + 0.2, float(psi.max())) if q > 2 else alpha


def spread(rows: Array, columns: int | Array, profile: Array) -> Array:
    """The matrix that takes b ≥ 0 to Σ_k b_{n−k} profile_{|k|}, for n in `rows`.

    b has so many `columns`, or only those that are listed.
    """
    k = (columns if isinstance(columns, np.ndarray) else np.arange(columns))[:, None]
    if len(rows) < 16 or (np.diff(rows) != 1).any():
        out: Array = profile[np.abs(rows - k)] + (k > 0) * profile[rows + k]
        return out
    # For consecutive rows, each line of the matrix is a slice of the even extension.
    slices = sliding_window_view(np.concatenate([profile[:0:-1], profile]), len(rows))
    centre, k = len(profile) - 1 + rows[0], k[:, 0]
    out = slices[centre + k]
    out[k == 0] = 0
    out += slices[centre - k]
    return np.asarray(out)


@dataclass(frozen=True)
class Rows:
    """A matrix `gain[row, j]` that is to be applied to the weights, and the unknown of each row."""

    unknown: Array
    gain: Array

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(self.unknown, self.gain + other.gain)

    def __mul__(self, factor: float) -> "Rows":
        return Rows(self.unknown, self.gain * factor)

    def join(self, other: "Rows") -> "Rows":
        """The rows of both."""
        return Rows(np.append(self.unknown, other.unknown), np.vstack([self.gain, other.gain]))

    def blocks(self) -> Array:
        """The largest gain from each unknown to each other."""
        out = np.zeros((self.gain.shape[1],) * 2)
        np.maximum.at(out, self.unknown, self.gain)
        return out

    def largest(self, weights: Array) -> Array:
        """For each unknown, the largest of its rows."""
        out = np.zeros(len(weights))
        np.maximum.at(out, self.unknown, self.gain @ weights)
        return out


def spectral_radius(matrix: Array) -> float:
    """The best norm of a matrix of gains, over all weights."""
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def _resolved(system: System, samples: Array) -> tuple[Array, Linearisation]:
    """Points with so many modes that no function on them is aliased, and the derivative there."""
    for _ in range(5):
        at = system.linearise(samples.astype(float))
        size = np.abs(at.terms).max(axis=(0, 2))
        last = size[:, -1 - size.shape[1] // 8 :].max(axis=1)
        aliased = system.curved and (last > 1e-13 * size.max(axis=1)).any()
        if not aliased and (not system.conditions or is_resolved(system, samples)):
            break
        samples = resize(samples, max(samples.shape[-1] * 3 // 2, 16))
    else:
        at = system.linearise(samples.astype(float))
    return samples, at


def at_both_ends(series: Array) -> Array:
    """The values at s = −1 and s = 1."""
    even, odd = series[0::2].sum(axis=0), series[1::2].sum(axis=0)
    return np.stack([even - odd, even + odd])


class Tube:
    """A centre with its constraints, and the equations and their derivative along it."""

    def __init__(
        self,
        system: System,
        curve: Array,
        constraints: Array,
        inverse_degree: int,
        knee: int | None = None,
    ) -> None:
        self.system, self.curve, self.constraints = system, curve, constraints
        #: The degree in s of J, K and P.
        self.inverse_degree = inverse_degree if len(curve) > 1 else 0
        self.centre = chebyshev.from_ends(curve.astype(np.longdouble))
        modes = [
            *occupied(curve),
            *occupied(constraints),
            system.forcing[1] if system.forcing else 0,
        ]
        self.period = system.coupled(int(np.gcd.reduce(modes)))
        self.knee = knee or system.knee(curve)
        #: For each unknown, the weight of its top jet over its own.
        self.top = float(self.knee) ** system.lifts
        used = np.abs(self.centre).any(axis=2)
        self.degrees = (used * np.arange(len(curve))[:, None]).max(axis=0)
        count, highest = system.degree_in_s(self.degrees) + 1, int(self.degrees.max())
        sizes = np.abs(curve).max(axis=(1, 2))
        if highest >= 8 or sizes[-1] < 1e-11 * sizes[0] and highest >= 3:
            # The higher terms of the equations are as negligible as the curve's.
            enough = 3 * highest // 2 + 8 if system.variables.applications else 5 * highest // 4 + 5
            count = min(count, max(enough, system.degree_in_s(0 * self.degrees)) + 1)
        samples = chebyshev.values(self.centre, count)
        samples, at = _resolved(system, samples)
        residual = system.equations(samples).astype(float)
        terms, self.left = at.terms, None
        if not np.isfinite(terms).all():
            raise Unproved("a function leaves its domain")
        if not system.semilinear:
            try:
                self.left = preconditioner(
                    system, resize(self.centre, samples.shape[-1]), self.period, self.inverse_degree
                )
            except np.linalg.LinAlgError:
                raise Unproved("the diffusion matrix is singular") from None
            left = chebyshev.values(self.left, count)
            residual, terms = multiplied(system, left, residual, terms)
        self.residual = chebyshev.interpolate(residual)
        #: The residual with the boundary conditions, and the coefficients of the jets in those.
        self.rows = chebyshev.interpolate(system.rows(residual, samples).astype(float))
        self.ends = None if at.ends is None else chebyshev.interpolate(at.ends)
        #: By how many places the modes of an equation may lag behind its rows.
        self.lag = int(system.lifts.max()) if system.conditions else 0
        self.terms = chebyshev.interpolate(terms)
        self.diffusion = chebyshev.interpolate(at.diffusion)
        self.reach = self.residual.shape[-1]
        self._samples: dict[int | None, tuple[Linearisation, Array]] = {}
        self._weights: dict[float, Array] = {}
        #: What the error of a known function may add to the residual, and to its rows.
        self.inherited = 0 * self.residual[0], 0 * self.rows[0]

    def kappa(self, count: int) -> Array:
        """κ_n for n < count."""
        return self.system.kappa(count)

    def weights(self, count: int, q: float) -> Array:
        """The weights of the norm, for each unknown and each mode n < count."""
        if q not in self._weights or self._weights[q].shape[1] < count:
            self._weights[q] = self.system.weights(2 * count, q, self.knee)
        return self._weights[q][:, :count]

    def sizes(self, q: float) -> Array:
        """The ν of each variable."""
        system = self.system
        count = 2 * len(self.centre) + 8 if system.variables.applications else len(self.centre)
        points = chebyshev.values(self.centre, count).astype(float)
        values = system.variables.on_grid(points, max(self.reach, system.points(points.shape[-1])))
        return nu(total(chebyshev.interpolate(system.modes(values, self.reach))), q)

    def derivative(self, block: Basis, cut: int) -> Array:
        """One block of DF^m, as a series truncated at degree `cut`."""
        ends = None if self.ends is None else self.ends[: cut + 1]
        at = Linearisation(self.terms[: cut + 1], self.diffusion[: cut + 1], ends)
        constraints = np.zeros((len(at.terms), *self.constraints.shape[1:]))
        constraints[: len(self.constraints)] = self.constraints[: len(constraints)]
        return block.matrix(self.system, at, constraints)

    def samples(self, block: Basis, count: int | None) -> Array:
        """One block of DF^m at each of `count` Chebyshev nodes; or with None, at the two ends."""
        if count not in self._samples:
            at = at_both_ends if count is None else partial(chebyshev.values, count=count)
            ends = None if self.ends is None else at(self.ends)
            terms = self._expanded(at(self.compact))
            derivative = Linearisation(terms, at(self.diffusion), ends)
            self._samples[count] = derivative, at(self.constraints)
        return block.matrix(self.system, *self._samples[count])

    @cached_property
    def used(self) -> Array:
        """The modes that B and C have."""
        return occupied(self.terms)

    @cached_property
    def compact(self) -> Array:
        """B and C on those modes alone."""
        return np.take(self.terms, self.used, axis=-1)

    def _expanded(self, compact: Array) -> Array:
        out = np.zeros((*compact.shape[:-1], self.terms.shape[-1]))
        out[..., self.used] = compact
        return out

    @cached_property
    def _sums(self) -> Array:
        sums = np.zeros((len(self.terms) + 1, *self.compact.shape[1:]))
        for degree in reversed(range(len(self.terms))):
            sums[degree] = sums[degree + 1] + np.abs(self.compact[degree])
        return sums

    def beyond(self, cut: int) -> Array:
        """⟨B⟩ and ⟨C⟩, of the degrees above `cut` alone."""
        return self._expanded(self._sums[min(cut + 1, len(self._sums) - 1)])

    def applied(self, terms: Array, rows: Array, q: float, first: int = 0) -> Array:
        """Non-negative B and C applied to the unit ball's modes from `first` on: [e, j, row]."""
        system, count = self.system, int(rows.max()) + terms.shape[-1] + 2 * self.lag
        out = np.zeros((len(terms), system.size, len(rows)))
        box, used, matrices = 1 / self.weights(count, q), occupied(terms), {}
        box[:, :first] = 0
        for z, jet in enumerate(system.jets[system.scalars :], system.scalars):
            j = jet.unknown
            if (kind := (system.lifts[j], jet.order)) not in matrices:
                matrices[kind] = spread(rows, used, system.jet_bounds(jet, box[j]))
            out[:, j] += terms[:, z, used] @ matrices[kind]
        if not first:
            out[:, : system.scalars] = resize(terms[:, : system.scalars], count)[..., rows]
        return out


def nu(series: Array, q: float) -> Array:
    """ν of non-negative sequences (Lemma 5)."""
    n = np.arange(series.shape[-1])
    out: Array = series @ (np.where(n, 2, 1) * (1.0 + n) ** q)
    return out


def psi_of(count: int, q: float) -> Array:
    """ψ_n for n < count."""
    psi, alpha = convolution_bounds(q)
    return np.append(psi, np.full(max(0, count - len(psi)), alpha))[:count]


@lru_cache(maxsize=64)
def _groups(sets: Sets, m: int, period: int) -> list[Basis]:
    return basis_of(sets, m).groups(period)


class Head:
    """The rows below m, for a matrix J that is given block by block."""

    def __init__(self, tube: Tube, m: int, blocks: list[Basis], inverse: list[Array]) -> None:
        self.tube, self.m, self.blocks, self.inverse = tube, m, blocks, inverse
        self.sizes = [total(j) for j in inverse]
        self.unknown = np.concatenate([block.unknown for block in blocks])
        self.mode = np.concatenate([block.mode for block in blocks])

    @staticmethod
    def split(tube: Tube, m: int) -> list[Basis]:
        """The blocks of J, each of one class or of several small ones."""
        return _groups(tube.system.sets, m, tube.period)

    def rows(self, pieces: list[Array], q: float) -> Rows:
        """Bounds of each block's coordinates, in the norm."""
        weights = self.tube.weights(self.m, q)[self.unknown, self.mode, None]
        return Rows(self.unknown, np.vstack(pieces) * weights)

    def _through(self, x: Array, q: float) -> Rows:
        """⟨J⟩ applied to x[e, j, n], for each j."""
        pairs = zip(self.sizes, self.blocks, strict=True)
        return self.rows([size @ x[b.unknown, :, b.mode] for size, b in pairs], q)

    def _with_ends(self, x: Array, lowest: int, reach: Array) -> Array:
        """Bounds x[e, j, n] of the equations as rows, with those of the boundary conditions.

        Those count from degree `lowest` in s, and `reach` bounds each jet at an end.
        """
        system, ends = self.tube.system, self.tube.ends
        if not system.conditions or ends is None:
            return x
        at_ends = (total(ends[lowest:]) * reach) @ system.owners
        return system.conditions.rows(x.swapaxes(0, 1), at_ends.T, absolute=True).swapaxes(0, 1)

    def defect(self, derivatives: list[Array], q: float) -> Rows:
        """⟨I − J DF⟩ W, for the truncated DF."""
        errors = []
        for inverse, derivative in zip(self.inverse, derivatives, strict=True):
            error = chebyshev.product(inverse, derivative)
            error[0] -= np.eye(error.shape[-1])
            errors.append(total(error))
        return self._applied(errors, q)

    def mismatch(self, q: float) -> Rows:
        """|I − J DF| W at the ends, for the whole DF: the part of `defect` that is due to J."""
        if len(self.tube.curve) == 1:
            return Rows(self.unknown, np.zeros((len(self.unknown), self.tube.system.size)))
        errors = [
            np.abs(at_both_ends(inverse) @ self.tube.samples(block, None) - np.eye(len(block))).max(
                0
            )
            for block, inverse in zip(self.blocks, self.inverse, strict=True)
        ]
        return self._applied(errors, q)

    def decay(self) -> float:
        """The factor by which the last terms of J fall with each degree, where they are largest."""
        sizes = [np.abs(j[-4:]).sum(axis=(1, 2)) for j in self.inverse]
        size = max(sizes, key=lambda x: x[-2:].sum())
        return max(1.1, float(np.sqrt(size[:2].sum() / max(size[-2:].sum(), 1e-300))))

    def _applied(self, matrices: list[Array], q: float) -> Rows:
        """A non-negative matrix for each block, applied to the unit ball."""
        weights, each = self.tube.weights(self.m, q), np.eye(self.tube.system.size)
        pairs = zip(self.blocks, matrices, strict=True)
        return self.rows([x @ (each[b.unknown] / b.take(weights)[:, None]) for b, x in pairs], q)

    def remainder(self, cut: int, q: float) -> Rows:
        """What the truncation of DF at degree `cut` adds to Z1."""
        tube = self.tube
        dropped = tube.applied(tube.beyond(cut), np.arange(self.m), q)
        diffusion = total(tube.diffusion[cut + 1 :]) * tube.top
        dropped += diffusion[..., None] * tube.kappa(self.m) / omega(self.m, q)
        reach = np.full(len(tube.system.jets), 1 + 2 * zeta(q))
        return self._through(self._with_ends(dropped, cut + 1, reach), q)

    def coupling(self, q: float) -> Rows:
        """What the columns from m on add to Z1."""
        tube, system = self.tube, self.tube.system
        far = tube.applied(tube.beyond(-1), np.arange(self.m), q, self.m)
        reach = np.zeros(len(system.jets))
        for z, (j, order) in enumerate(system.jets if system.conditions else ()):
            if depth := system.lifts[j] - order:
                reach[z] = integration.far_end_value(depth, self.m - system.lifts[j], q)
        return self._through(self._with_ends(far, 0, reach), q)

    def y(self, q: float) -> Array:
        """Y."""
        pieces = [
            total(chebyshev.product(inverse, block.take(self.tube.rows)[..., None]))
            + size @ block.take(self.tube.inherited[1])[:, None]
            for block, inverse, size in zip(self.blocks, self.inverse, self.sizes, strict=True)
        ]
        return self.rows(pieces, q).gain[:, 0]

    def z2(self, q: float) -> tuple[Array, Array]:
        """The factors of Δ^g and Δ^h in Z2."""
        each = np.eye(self.tube.system.size)[..., None] * psi_of(self.m, q) / omega(self.m, q)
        second = each * self.tube.kappa(self.m)
        if conditions := self.tube.system.conditions:
            owner = np.abs(conditions.placing).max(axis=2)
            second = resize(np.eye(len(owner))[..., None] * owner[:, None], self.m)
            each = conditions.rows(each.swapaxes(0, 1)).swapaxes(0, 1)
        return self._through(each, q).gain, self._through(second, q).gain


def changes(tube: Tube, q: float, weights: Array, radii: Array) -> tuple[Array, Array]:
    """Δ^g and Δ^h, with one column for each radius.

    With boundary conditions h is 0, and the second bounds the rows of each unknown's conditions.
    """
    system, alpha, sizes = tube.system, convolution_bounds(q)[1], tube.sizes(q)
    orders = np.array([max(0, jet.order) for jet in system.jets])
    of_jets = system.owners @ weights * float(tube.knee) ** orders
    spreads = system.variables.radii(sizes, alpha * np.outer(of_jets, radii))
    of_g, of_h = (
        of_jets @ family.growth(sizes, spreads).reshape(system.size, len(of_jets), -1) / alpha
        for family in (system.dg, system.dh)
    )
    if tube.left is not None:
        of_g = nu(total(tube.left), q) @ of_g
    if conditions := system.conditions:
        growth = conditions.slopes.growth(sizes, spreads).reshape(-1, len(of_jets), len(radii))
        of_h = conditions.placing.any(axis=1) @ (of_jets @ growth) * (1 + 2 * zeta(q)) ** 2 / alpha
    return of_g, of_h
