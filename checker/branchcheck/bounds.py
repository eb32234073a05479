"""Y, Z1 and Z2 of a segment, row by row (Lemma 11, with the rational κ of Lemma 26)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import mul

from flint import arb, arb_mat, fmpq

from .equations import Model
from .estimates import decay, nu, psi_from, psi_row
from .failures import expect
from .polynomials import Polynomial, derivative, majorant
from .products import Factor, Place, product_bound
from .segments import Segment
from .series import ONE, ZERO, Series, constant, dot, evaluate

Matrix = list[list[Series]]


@dataclass(frozen=True)
class Row:
    """The bounds in the row `place`. A field's last row holds for all later ones too."""

    place: Place
    Y: arb
    Z1: arb
    Z2: list[arb]  # at r and at R


def degree(p: Polynomial, degrees: list[int]) -> int:
    return max((sum(degrees[i] for i in monomial) for monomial in p), default=0)


def limit_work(polynomials: Iterable[Polynomial], known: list[Series]) -> None:
    """Refuse to evaluate polynomials whose terms could have more than 2^34 bits in all."""
    bits = [x.mass.bit_length() + x.unit.height_bits() for x in known]
    rows, modes, total = [len(x.rows) - 1 for x in known], [x.modes - 1 for x in known], 0
    for p in polynomials:
        digits = 256 + degree(p, bits) + sum(c.height_bits() for c in set(p.values()))
        total += len(p) * (degree(p, rows) + 1) * (degree(p, modes) + 1) * digits
    expect(total <= 2**34, "the series of this segment are too large")


def nonlinear(seg: Segment, ps: list[Polynomial], drift: arb) -> arb_mat:
    """For each P: the two terms that Lemma 26 adds to Y and to Z1, then Δ^P(r) and Δ^P(R)."""
    alpha, centre = psi_from(seg.q, 0), [nu(x.bounds(), seg.q) for x in seg.known]
    balls = [[x + alpha * r * w for x, w in zip(centre, [*seg.weights, 0])] for r in seg.radii]
    rows = []
    for p in ps:
        slopes = [(w, derivative(p, j)) for j, w in enumerate(seg.weights)]
        base, *moved = (sum(majorant(d, x) * w for w, d in slopes) for x in [centre, *balls])
        rows.append(
            [drift * majorant(p, centre), drift * base, *((x - base) / alpha for x in moved)]
        )
    return arb_mat(rows)


def spread(seg: Segment, row: list[Series], first: int, count: int) -> list[arb]:
    """Σ_j Σ_{|k| ≥ first} ⟨row_j⟩_{n−k} w_j/ω_k over the fields j, for n < count."""
    total = dot([(constant(w), x.magnitude()) for w, x in zip(seg.weights, row)][seg.scalars :])
    bits = 64 + 8 * (count + total.modes).bit_length()
    above = [int((x * 2**bits).upper().ceil().fmpz()) for x in decay(seg.q, count + total.modes)]
    return padded(dot([(total, Series([[0] * first + above[first:]], fmpq(1, 2**bits)))]), count)


def padded(x: Series, count: int) -> list[arb]:
    """⟨x⟩_n for n < count."""
    return (x.bounds() + [arb(0)] * count)[:count]


def low_rows(
    seg: Segment, f: list[Series], B: Matrix, D: Matrix, kappa: fmpq, W: list[list[arb]]
) -> Iterator[tuple[arb, arb]]:
    """⟨J F⟩ and ⟨I − J DF^m⟩ W, class by class."""
    m, count, unit = seg.m, len(f), arb(seg.radii[0]) / 2**20
    picks = [[e * m + n for e, n in block.places] for block in seg.J]
    F = [Factor(pick, [-1] * len(pick), [1 / unit]) for pick in picks]
    # With its modes n ≥ 1 halved, a constraint gives a row of DF by the same formula as B does.
    halved = [[x.scaled([2] + [1] * m, fmpq(1, 2)) for x in row] for row in seg.constraints]
    ones, squares = Series([[1] * m], fmpq(1)), Series([[n * n for n in range(m)]], -kappa)
    pool = []  # for each e and j: B_ej in 2m places, then the diagonal B_{ej,0} − κ_n D_ej in 2m
    for row, diffusion in zip(halved + B[seg.scalars :], D):
        for b, d in zip(row, diffusion):
            pool += [b, dot([(b.mode(0), ones), (d, squares)])]
    DF = []
    for block in seg.J:
        rows = [(4 * m * count * e, n) for e, n in block.places]
        columns = [(4 * m * j, k) for j, k in block.places]
        first = [e + j + (abs(n - k) or 2 * m + n) for e, n in rows for j, k in columns]
        second = [e + j + n + k if k else -1 for e, n in rows for j, k in columns]
        DF.append(Factor(first, second, [W[j][k] for j, k in block.places]))
    Y = [x * unit for x in product_bound(seg.J, F, f, m, W, None)]
    return zip(Y, product_bound(seg.J, DF, pool, 2 * m, W, seg.cut), strict=True)


def row_bounds(model: Model, seg: Segment) -> list[Row]:
    """Lemma 11: the rows below m, then the rows m to M of every field."""
    q, m, w, scalars = seg.q, seg.m, seg.weights, seg.scalars
    alpha, unknowns = psi_from(q, 0), range(len(w))
    kappa = ((arb(1) if model.pi else arb.pi()) / model.length) ** 2
    rational = kappa.mid().fmpq()
    dg, dh = ([[derivative(p, j) for j in unknowns] for p in ps] for ps in (seg.g, seg.h))
    limit_work([p for ps in [seg.g, seg.h, *dg, *dh] for p in ps], seg.known)

    def value(g: Polynomial, h: Polynomial) -> Series:
        """g − κ h at the centre."""
        x, y = evaluate(g, seg.known), evaluate(h, seg.known)
        return (
            dot([(ONE, x), (ONE, y.scaled([n * n for n in range(y.modes)], -rational))]) if h else x
        )

    f = list(map(value, seg.g, seg.h))
    B = [[value(dg[e][j], dh[e][j] if j < scalars else {}) for j in unknowns] for e in unknowns]
    D = [[ZERO] * scalars + [evaluate(p, seg.known) for p in row[scalars:]] for row in dh]
    M = max(16, 2 * m, *(x.modes for row in [f, *B] for x in row))
    falls, kappas = decay(q, M + 1), [kappa * (n * n) for n in range(M + 1)]
    W = [[x * weight for x in falls] for weight in map(arb, w)]
    psi = [psi_row(q, n).min(alpha) if n <= 512 else psi_from(q, 512) for n in range(M)]
    psi = list(map(mul, [*psi, psi_from(q, M)], falls))  # ψ_n/ω_n
    G, H = nonlinear(seg, seg.g, arb(0)), nonlinear(seg, seg.h, kappa.rad() / kappa)

    def row(i: int, n: int, Y: arb, Z1: arb, y: list[arb]) -> Row:
        return Row(
            (i, n), (Y + y[0]) / W[i][n], (Z1 + y[1]) / W[i][n], [x / W[i][n] for x in y[2:]]
        )

    result, low = [], low_rows(seg, f, B, D, rational, W)
    z, g, h = [spread(seg, B[e], m, m) for e in unknowns], G.tolist(), H.tolist()
    for block in seg.J:
        y = [[(a + kappas[n] * b) * psi[n] for a, b in zip(g[e], h[e])] for e, n in block.places]
        gains = block.gain([[z[e][n], *terms] for (e, n), terms in zip(block.places, y)])
        for (i, n), (high, *terms), (Y, Z1) in zip(block.places, gains, low):
            result.append(row(i, n, Y, Z1 + high, terms))
    K = arb_mat([[x.bounds()[0] for x in entries] for entries in seg.K])
    g, h = (K * G).tolist(), (K * H).tolist()
    for i in unknowns[scalars:]:
        Kf = padded(dot(zip(seg.K[i], f)), M + 1)
        KB = [dot(zip(seg.K[i], column)) for column in zip(*B)]
        KC = padded(dot((constant(w[j]), KB[j].magnitude()) for j in range(scalars)), M + 1)
        KD = [dot([(ONE, constant(-(i == j))), *zip(seg.K[i], d)]) for j, d in enumerate(zip(*D))]
        diagonal, reach = sum(x.bounds()[0] * wj for x, wj in zip(KD, w)), spread(seg, KB, 0, M + 1)
        for n in range(m, M + 1):
            terms = [(a / kappas[n] + b) * psi[n] for a, b in zip(g[i], h[i])]
            Z1 = diagonal * falls[n] + (reach[n] + KC[n]) / kappas[n]
            result.append(row(i, n, Kf[n] / kappas[n], Z1, terms))
    return result
