"""The linearisation of the time-dependent system, as polynomials (docs/theory/stability.md).

It belongs to the model as typed: with no constraint added, and in no frame.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import comb, prod

from ..model.algebra import Algebra, Polynomial
from ..model.equations import Equations, expand
from ..model.expansion import Expander
from ..model.variables import MEAN, Jet

#: The orders that stand for the values at the two ends.
LEFT, RIGHT = -2, -3
ENDS = (LEFT, RIGHT)

#: The coefficient of each term of a form, by its jets of w and of v. Components count from 0.
Terms = dict[tuple[Jet, Jet], Polynomial]


class Undecidable(Exception):
    """The model is outside the class in which stability can be proved."""


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The equations, rates and boundary conditions of a model, in an algebra of their own."""

    #: The steady problem in no frame. Points are in its coordinates.
    steady: Equations
    algebra: Algebra
    equations: list[Polynomial]
    #: Zero for a component with no time derivative.
    rates: list[Polynomial]
    constraints: list[Polynomial]
    #: For each component that has boundary conditions, those of its first pair.
    pairs: dict[int, tuple[Polynomial, Polynomial]]

    @property
    def size(self) -> int:
        """The number of components."""
        return len(self.equations)

    @property
    def halves(self) -> list[int]:
        """Half the order of each component."""
        return [order // 2 for order in self.steady.orders]

    @property
    def dynamic(self) -> list[bool]:
        """Whether each component has a time derivative."""
        return [bool(rate) for rate in self.rates]

    def slopes(self, polynomial: Polynomial) -> dict[Jet, Polynomial]:
        """The derivatives that are not zero, with respect to the components' jets."""
        algebra = self.algebra
        fields = sorted(filter(algebra.is_field, algebra.jets(polynomial)))
        found = {Jet(z.unknown - 1, z.order): algebra.partial(polynomial, z) for z in fields}
        return {z: slope for z, slope in found.items() if slope}

    def _inverse(self, polynomial: Polynomial) -> Polynomial:
        return self.algebra.apply("inv", polynomial)

    @cached_property
    def coefficients(self) -> list[dict[Jet, Polynomial]]:
        """The b_ez of each equation."""
        return [
            {z: b * self._inverse(rate) if rate else b for z, b in self.slopes(f).items()}
            for f, rate in zip(self.equations, self.rates, strict=True)
        ]

    @cached_property
    def free(self) -> list[dict[int, dict[int, Polynomial]]]:
        """For each end and each component j that is free there, its ρ_ji."""
        if not self.pairs:
            return [{}, {}]
        if max(self.halves) > 1:
            raise Undecidable("with boundary conditions, only orders up to 2 are supported")
        found: list[dict[int, dict[int, Polynomial]]] = []
        for conditions in zip(*self.pairs.values()):
            owners, ratios = set(), {}
            for slopes in map(self.slopes, conditions):
                own = [z for z in slopes if z.order] or list(slopes)
                if len(own) != 1 or own[0].unknown in owners:
                    raise Undecidable(
                        "each boundary condition must give the value of one component, or the "
                        "slope of one in terms of values"
                    )
                owners.add(own[0].unknown)
                if own[0].order:
                    factor = -self._inverse(slopes.pop(own[0]))
                    ratios[own[0].unknown] = {z.unknown: factor * c for z, c in slopes.items()}
            found.append(ratios)
        return found

    @cached_property
    def kinds(self) -> list[tuple[int, bool, bool]]:
        """For each component, half its order and whether it is fixed at each end."""
        left, right = (
            [j in self.pairs and j not in end for j in range(self.size)] for end in self.free
        )
        return list(zip(self.halves, left, right, strict=True))

    @cached_property
    def terms(self) -> Terms:
        """The weak form ℓ, with the damping 1."""
        terms: Terms = defaultdict(lambda: self.algebra.ring.zero)
        for key, c in (*self._inner_terms(), *self._end_terms(), *self._mass_terms()):
            terms[key] = terms[key] + c
        return {key: c for key, c in terms.items() if c}

    def _inner_terms(self) -> list[tuple[tuple[Jet, Jet], Polynomial]]:
        found, names = [], self.steady.model.components
        for e, row in enumerate(self.coefficients):
            for (j, order), b in row.items():
                moved = max(0, order - self.halves[j])
                if moved > self.halves[e]:
                    raise Undecidable(
                        f"the equation of {names[e]} holds a derivative of {names[j]} that is too "
                        f"high for the order of {names[e]}"
                    )
                for r in range(moved, -1, -1):
                    self._require_known(b, names[e])
                    found.append(
                        ((Jet(e, r), Jet(j, order - moved)), (-1) ** moved * comb(moved, r) * b)
                    )
                    b = self.algebra.derivative(b) if r else b
        return found

    def _require_known(self, coefficient: Polynomial, name: str) -> None:
        algebra, lifts = self.algebra, self.steady.lifts
        fields = filter(algebra.is_field, algebra.jets(coefficient))
        if any(z.order > lifts[z.unknown - 1] for z in fields):
            raise Undecidable(
                f"in the equation of {name}, the diffusion depends on a highest derivative, or on "
                "a component that does not diffuse"
            )

    def _end_terms(self) -> list[tuple[tuple[Jet, Jet], Polynomial]]:
        found = []
        for end, sign, free in zip(ENDS, (-1, 1), self.free, strict=True):
            for e in free:
                for (j, order), b in self.coefficients[e].items():
                    if order == 2 and j not in free:
                        raise Undecidable(
                            "cross-diffusion joins a component that is fixed at an end to one "
                            "that is not"
                        )
                    ratios = free[j] if order == 2 else {}
                    found += [
                        ((Jet(e, end), Jet(i, end)), sign * b * c / 2) for i, c in ratios.items()
                    ]
        return found

    def _mass_terms(self) -> list[tuple[tuple[Jet, Jet], Polynomial]]:
        hosts, ring = self.steady.hosts, self.algebra.ring
        laws = {
            k: [ring(c) * rate for c, rate in zip(law, self.rates)]
            for k, law in zip(hosts, self.steady.laws)
        }
        others = {k: prod((self.rates[i] for i in hosts if i != k), start=ring.one) for k in hosts}
        for slopes in map(self.slopes, self.constraints):
            of = [slopes.get(Jet(e, MEAN), ring.zero) for e in range(self.size)]
            every = prod(self.rates[k] for k in hosts)
            kept = [sum(of[k] * laws[k][e] * others[k] for k in hosts) for e in range(self.size)]
            if not every or kept != [c * every for c in of]:
                raise Undecidable(
                    "model.constraints must fix the totals that the motion keeps, in which each "
                    "mean has the factor of its time derivative"
                )
        return [
            ((Jet(k, 0), Jet(e, MEAN)), -c * self._inverse(self.rates[k]))
            for k, law in laws.items()
            for e, c in enumerate(law)
        ]

    @cached_property
    def jets(self) -> list[Jet]:
        """All that a form may read from v or w."""
        inner = [Jet(j, t) for j, half in enumerate(self.halves) for t in range(half + 1)]
        means = [Jet(j, MEAN) for j in range(self.size) if self.constraints]
        return inner + means + [Jet(j, end) for j in self.pairs for end in ENDS]

    @cached_property
    def tops(self) -> list[int]:
        """The place of each component's top jet."""
        return [self.jets.index(Jet(j, half)) for j, half in enumerate(self.halves)]

    @cached_property
    def values(self) -> list[int]:
        """The place of each component's jet of order 0."""
        return [self.jets.index(Jet(j, 0)) for j in range(self.size)]


@lru_cache(maxsize=8)
def linearisation(equations: Equations) -> Linearisation | None:
    """That of a model in any frame; None if no component has a time derivative."""
    model, values, free = equations.source
    if not any(model.rates):
        return None
    model = replace(model, frame=None)
    expander = Expander(model, dict(values), free)
    expander.set_length(model.length_text)

    def value(text: str) -> Polynomial:
        return expander.expand(text).value

    found = Linearisation(
        steady=expand(model, dict(values), free),
        algebra=expander.algebra,
        equations=list(map(value, model.equations)),
        rates=[value(rate or "0") for rate in model.rates],
        constraints=[value(left) - value(right) for left, right in model.constraints],
        pairs={
            p.component: (expander.algebra.number(p.factor) * value(p.left), value(p.right))
            for p in reversed(model.boundary)
        },
    )
    return found if any(found.dynamic) else None


def obstacle(equations: Equations) -> str | None:
    """Why the stability of this model cannot be proved, if it cannot."""
    try:
        linear = linearisation(equations)
        return None if linear and linear.terms else "every time derivative has the factor 0"
    except Undecidable as error:
        return str(error)
