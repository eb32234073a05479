"""The cost of the series of a system with π or functions, whose products are rounded.

Each function is taken to fill the extent that it may have, and each number to have the most bits.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import chain

from ..basis import Extent
from ..bounds.sharpness import LARGEST_BITS, MOST_BITS, extent_for
from ..bounds.substitution import MOST_KEPT
from ..model import MEAN, POSITION, System
from ..model.polynomials import MAX_FACTORS, Budget, Monomial, Polynomial
from ..reading import Segment, Window
from .estimates import (
    COPIES,
    LONG_LIMB,
    LONG_PRODUCT,
    MULTIPLICATIONS,
    PASS,
    ROW,
    ROW_WORK,
    SEGMENT,
    TABLE_LIMBS,
    TERM,
    WORD,
    Cost,
    Derivative,
    limbs_of,
    scale_limbs,
)

LIMBS = limbs_of(MOST_BITS)  # of a rounded series
PRODUCTS_OF_A_FUNCTION = 6  # of the full extent, in both tries
HALVINGS = 13  # of the argument of tanh
GRID_POINT = (400, 30_000)  # bytes and operations for one value of a function
COSINE = (100, 500)  # and for one entry of a matrix of cosines


@dataclass(frozen=True)
class Kind:
    """How many factors a monomial has that are not constants."""

    scalars: int
    fields: int
    scalar_functions: int
    field_functions: int


Products = Counter[tuple[Kind, Kind]]  # of a first factor, with the product of the others


@dataclass(frozen=True)
class Group:
    """The products that some polynomials need."""

    together: Products
    apart: Products  # if no monomial finds those of another
    most_terms: int  # of one polynomial, whose values are all held until they are added


@dataclass(frozen=True, eq=False)
class RoundedCensus:
    system: System
    substituted: tuple[Group, Group]  # g, h and the conditions; and their first derivatives
    arguments: Products  # of the functions
    terms: Counter[Kind]  # of g, h, their first derivatives and the arguments


def rounded_census(system: System, budget: Budget) -> RoundedCensus:
    """Monomials that end alike share their products, within each of the three groups."""
    variables = system.variables
    sorts = [(x in variables.functions, is_scalar(system, x)) for x in range(len(variables))]
    varying = [not is_function or varies(system, x) for x, (is_function, _) in enumerate(sorts)]

    def kind(factors: Monomial) -> Kind:
        count = Counter(sorts[x] for x in factors)
        return Kind(count[False, True], count[False, False], count[True, True], count[True, False])

    terms: Counter[Kind] = Counter()

    def group(polynomials: list[Polynomial]) -> Group:
        found = Group(Counter(), Counter(), max(map(len, polynomials), default=0))
        seen = set()
        for monomial in chain.from_iterable(polynomials):
            factors = tuple(
                sorted((x for x in monomial if varying[x]), key=lambda x: not sorts[x][1])
            )
            budget.spend(1 + len(factors) // 8)
            terms[kind(factors)] += 1
            while len(factors) > 1:
                is_new = factors not in seen
                budget.spend(1 + is_new + len(factors) // 8)
                seen.add(factors)
                kinds = kind(factors[:1]), kind(factors[1:])
                found.together[kinds] += is_new
                found.apart[kinds] += 1
                factors = factors[1:]
        return found

    arguments = [function.argument for function in variables.functions.values()]
    substituted = group(system.residuals), group(system.slopes)
    return RoundedCensus(system, substituted, group(arguments).together, terms)


def varies(system: System, x: int) -> bool:
    return system.variables.on_unknown[x] or system.variables.on_position[x]


def is_scalar(system: System, x: int) -> bool:
    variables = system.variables
    return variables.on_unknown[x] and not (variables.on_field[x] or variables.on_position[x])


@dataclass(frozen=True)
class Shapes:
    """Of the series of one segment."""

    centre: Extent
    most: Extent
    step: int

    def of(self, kind: Kind) -> Extent:
        degree = (kind.scalars + kind.fields) * self.centre.degree
        degree += (kind.scalar_functions + kind.field_functions) * self.most.degree
        modes = 1 + kind.fields * (self.centre.modes - 1) + kind.field_functions * self.most.modes
        return self.kept(degree, modes)

    def kept(self, degree: int, modes: int) -> Extent:
        return Extent(min(degree, self.most.degree), min(modes, self.most.modes))

    def product(self, x: Extent, y: Extent, limbs: int) -> Cost:
        """With a result of so many limbs, and its rounding."""
        result = Extent(x.degree + y.degree, x.modes + y.modes - 1)
        words = size(result) * limbs
        summed = min(x.modes, y.modes) // self.step + 1
        if summed > 1:  # then it is a product of long integers
            memory, each = LONG_PRODUCT * words, LONG_LIMB
        else:
            memory = COPIES * WORD * words
            each = limbs * (result.degree + 1) * summed // (4 * MULTIPLICATIONS)
        return Cost(memory, work=2 * TERM + words * PASS + words // self.step * each)


def size(shape: Extent) -> int:
    return (shape.degree + 1) * shape.modes


def rounded_cost(segment: Segment, census: RoundedCensus, step: int) -> tuple[Cost, Derivative]:
    """The functions, f̄, B, C and D, and the rows from m on."""
    system = census.system
    forcing = segment.forcing.mode + 1 if isinstance(segment, Window) else 1
    least = segment.m if POSITION in system.variables.places else 1
    modes = max(forcing, least, *(table.columns for table in segment.curve_tables))
    degree = max(table.rows for table in segment.curve_tables) - 1
    most = extent_for(degree, modes)
    shapes = Shapes(Extent(degree, modes), most, step or most.modes)
    tables = segment.tail_tables
    tail = Extent(max(x.rows for x in tables) - 1, max(x.columns for x in tables))
    exponents = [table.exponent for table in tables]
    tail_limbs = TABLE_LIMBS + limbs_of(max(exponents) - min(exponents))
    values = [shapes.of(kind) for kind in census.terms] or [Extent(0, 1)]
    value = Extent(max(x.degree for x in values), max(x.modes for x in values))
    entry = shapes.kept(value.degree + tail.degree, value.modes + tail.modes)

    fields = len(system.unknowns.fields)
    series = fields + len(system.slopes)
    with_tail = shapes.product(value, tail, LIMBS + tail_limbs)
    rows = max(16, 2 * segment.m, entry.modes + segment.knee)
    orders = {0, *(z.order for z in system.jets)}
    spreads = len(orders - {MEAN}) * len(set(system.lifts))
    spread = spreads * fields * rows**2 * (LIMBS + tail_limbs + scale_limbs(segment)) * TABLE_LIMBS
    sums = sum(
        count * (TERM + PASS * LIMBS * size(shapes.of(kind)))
        for kind, count in census.terms.items()
    )
    costs = [monomials_cost(census, shapes), functions_cost(system, shapes)]
    held = WORD * (LIMBS + tail_limbs) * size(entry) * 2 * fields * (len(system.jets) + 1)
    cost = Cost(
        memory=sum(x.memory for x in costs) + with_tail.memory + held + ROW * fields * rows,
        work=SEGMENT
        + sum(x.work for x in costs)
        + sums
        + fields * series * with_tail.work
        + spread // MULTIPLICATIONS
        + ROW_WORK * fields * rows,
    )
    general = max(0, max(exponents) + 64) if segment.form == "general" else 0
    symbols = max(system.lifts) * segment.m.bit_length()
    return cost, Derivative(entry.degree + 2, rows, LARGEST_BITS + general + symbols, len(orders))


def monomials_cost(census: RoundedCensus, shapes: Shapes) -> Cost:
    """Past MOST_KEPT coefficients, the products of earlier monomials are forgotten."""
    kinds = set(census.arguments).union(*(group.together for group in census.substituted))
    costs, sizes = {}, {}
    for first, others in kinds:
        x, y = shapes.of(first), shapes.of(others)
        costs[first, others] = shapes.product(x, y, 2 * LIMBS)
        sizes[first, others] = size(shapes.kept(x.degree + y.degree, x.modes + y.modes))

    def size_of(products: Products) -> int:
        return sum(count * sizes[pair] for pair, count in products.items())

    def work_of(products: Products) -> int:
        return sum(count * costs[pair].work for pair, count in products.items())

    held, work = size_of(census.arguments), work_of(census.arguments)
    for group in census.substituted:
        at_most = MOST_KEPT + (group.most_terms + MAX_FACTORS) * size(shapes.most)
        forgets = size_of(group.together) > MOST_KEPT
        held += min(at_most, size_of(group.together))
        work += work_of(group.apart if forgets else group.together)
    largest = max((cost.memory for cost in costs.values()), default=0)
    return Cost(memory=WORD * LIMBS * held + largest, work=work)


def functions_cost(system: System, shapes: Shapes, fields: bool = True) -> Cost:
    """Without `fields`, only of the functions that hold no field."""
    held = 0
    largest = 0
    work = 0
    for x, function in system.variables.functions.items():
        work += TERM
        if varies(system, x) and (fields or not system.variables.on_field[x]):
            shape = Extent(shapes.most.degree, 1 if is_scalar(system, x) else shapes.most.modes)
            product = shapes.product(shape, shape, 2 * LIMBS)
            K, N = shape.degree + 1, shape.modes // shapes.step + 1
            grid_memory = GRID_POINT[0] * K * N + COSINE[0] * (K * K + N * N)
            grid_work = (GRID_POINT[1] + PASS * (K + N)) * K * N + COSINE[1] * (K * K + N * N)
            held += WORD * LIMBS * size(shape)
            if function.name == "=":  # its products are among those of the arguments
                continue
            repeats = HALVINGS if function.name == "tanh" else 1
            largest = max(largest, product.memory + grid_memory)
            work += repeats * PRODUCTS_OF_A_FUNCTION * product.work + 2 * grid_work
    return Cost(memory=held + largest, work=work)
