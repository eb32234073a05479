"""How finely functions are enclosed and products are rounded. Every choice here is sound."""

from dataclasses import dataclass
from functools import reduce

from flint import arb

from ..arithmetic import Vector
from ..arithmetic.balls import exponent
from ..basis import Extent, Kappa, alpha, decay, nu
from ..failures import require
from ..model import POSITION, Jet
from ..model.polynomials import Polynomial, majorant
from ..segments import Unpacked
from .substitution import Rounding
from .values import Accuracy, Values, enclosed_variables

RESIDUAL_BITS = 16  # rounding adds about 2^−16 r to Y,
SLOPE_BITS = 15  # and 2^−15 to Z2
SPARE_BITS = 4  # for the sum of the errors of all the factors of a monomial
FEWEST_BITS = 24
FEW_COEFFICIENTS = 1000  # of a centre, up to which it saves no time to round f̄, B and C
MOST_BITS = 150  # of a function or a product
LARGEST_BITS = 128  # of a polynomial's majorant. It limits the size of the numbers.


@dataclass(frozen=True)
class Tolerances:
    """What rounding may add to each Γ, and to each Δ for the weight 1."""

    residual: arb
    slopes: arb


@dataclass(frozen=True)
class Centres:
    """The variables, and how polynomials in them are rounded. None is not at all."""

    values: Values
    for_residual: Rounding | None
    for_slopes: Rounding | None


def extent_for(degree: int, modes: int) -> Extent:
    """Of a function or a rounded product, if the centre has this degree and so many modes."""
    return Extent(degree=2 * degree + 56 if degree else 0, modes=2 * modes + 64)


def centres_of(segment: Unpacked, kappa: Kappa) -> Centres:
    """The products of a system in cosines with no function and no π are computed exactly."""
    system = segment.system
    series = [*segment.centre, *segment.known.values()]
    least = segment.m if POSITION in segment.known else 1  # a coefficient may vary more than u
    extent = extent_for(max(x.degree for x in series), max(least, *(x.modes for x in series)))
    if system.is_exact:
        values = enclosed_variables(segment, Accuracy(FEWEST_BITS, FEWEST_BITS), extent)
        return Centres(values, None, None)
    tolerances = tolerances_of(segment, kappa)
    for_residual, for_slopes = tolerances.residual, tolerances.slopes
    values = accurate_values(segment, for_residual, for_slopes, extent)

    def rounding(polynomials: list[Polynomial], tolerance: arb) -> Rounding:
        size = largest(polynomials, values.nus)
        require(size < 2**LARGEST_BITS, f"the terms are not proved below 2^{LARGEST_BITS} in norm")
        bits = bits_for(size, tolerance)
        least = tolerance.max(size / 2**MOST_BITS).mid()
        return Rounding(segment.q, extent, least, bits)

    return Centres(
        values,
        rounding(system.residuals, for_residual),
        rounding(system.slopes, for_slopes),
    )


def is_large_and_exact(segment: Unpacked) -> bool:
    """Whether f̄, B and C are computed exactly, and are so long that rounding them saves time."""
    is_large = max((x.degree + 1) * x.modes for x in segment.centre) > FEW_COEFFICIENTS
    return is_large and segment.system.is_exact


def tolerances_of(segment: Unpacked, kappa: Kappa) -> Tolerances:
    factor = gain(segment, kappa)
    weights = sum(segment.weight(z) for z in segment.system.jets)
    return Tolerances(
        residual=arb(segment.r) / (factor * 2**RESIDUAL_BITS),
        slopes=1 / (factor * 2**SLOPE_BITS * (weights or 1)),
    )


def accurate_values(
    segment: Unpacked, for_residual: arb, for_slopes: arb, extent: Extent
) -> Values:
    """The first try takes each function to be near 1. A second adds the bits that were missing."""
    system = segment.system
    guesses = [guessed_size(segment, x) for x in range(len(system.variables))]
    reach = arb(segment.R * min(segment.w))  # errors well below it do not show beside the ball
    in_ball = bits_for(reduce(arb.max, guesses), reach)
    for_Z2 = bits_for(largest(system.slopes, guesses) / alpha(segment.q), for_slopes)
    first = accuracy_of(
        residual=bits_for(largest(system.residuals, guesses) / alpha(segment.q), for_residual),
        slopes=max(for_Z2, in_ball),
    )
    values = enclosed_variables(segment, first, extent)
    second = accuracy_of(
        residual=first.residual + missing_bits(system.residuals, values, for_residual),
        slopes=first.slopes + missing_bits(system.slopes, values, for_slopes),
    )
    return values if second == first else enclosed_variables(segment, second, extent)


def accuracy_of(residual: int, slopes: int) -> Accuracy:
    residual = min(MOST_BITS, residual)
    return Accuracy(residual, slopes=min(residual, slopes))


def missing_bits(polynomials: list[Polynomial], values: Values, tolerance: arb) -> int:
    """By how many bits the errors of the variables make the polynomials miss the tolerance."""
    wider = values.widened(0)
    errors = (majorant(P, wider) - majorant(P, values.nus) for P in polynomials)
    error = reduce(arb.max, errors, arb(0)) / alpha(values.q)
    return 0 if error < tolerance * 2**SPARE_BITS else max(1, exponent(error / tolerance))


def guessed_size(segment: Unpacked, x: int) -> arb:
    meaning = segment.system.variables[x]
    if isinstance(meaning, Jet):
        return nu(segment.q, segment.jet(meaning))
    return arb(4)


def largest(polynomials: list[Polynomial], sizes: list[arb]) -> arb:
    return reduce(arb.max, (majorant(P, sizes) for P in polynomials), arb(0))


def bits_for(size: arb, tolerance: arb) -> int:
    return min(MOST_BITS, max(FEWEST_BITS, exponent(size / tolerance) + SPARE_BITS))


def gain(segment: Unpacked, kappa: Kappa) -> arb:
    """About how much an error of 1, in ν, in every g and h adds to the worst row."""
    places = segment.J.coordinates.places()
    fall = decay(segment.q, segment.m)
    growth = kappa.first if segment.P is None else arb(0)
    shifts = segment.shifts()
    errors = Vector(fall[max(0, n - shifts[i])] * (1 + growth * (n * n)) for i, n in places)
    rows = list(segment.J.magnitude_times(errors) / segment.low_sizes)
    top_weights = segment.top_weights()
    for i in segment.system.unknowns.fields:
        rows.append(2 * sum((x.bounds()[0] for x in segment.K[i]), arb(0)) / top_weights[i])
    if segment.stages is not None:
        largest_sums = map(max, zip(*segment.stages.row_sums, strict=True))
        for i, total in zip(segment.system.unknowns.fields, largest_sums, strict=True):
            rows.append(arb(2 * total * segment.stages.unit / top_weights[i]))
    sizes = [sum((nu(segment.q, x) for x in row), arb(0)) for row in segment.P or []]
    worst = reduce(arb.max, rows, 1 / arb(max(top_weights)))
    return (alpha(segment.q) * worst * reduce(arb.max, sizes, arb(1))).mid()
