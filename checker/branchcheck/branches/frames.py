"""Lemma 68: from the variables ũ of a frame back to the components."""

from collections.abc import Sequence

from flint import arb, fmpq

from .. import functions
from ..arithmetic import combination
from ..basis import Extent, alpha
from ..bounds.constants import constant_ball
from ..bounds.nonlinear import AT_ZERO, AT_r
from ..failures import require
from ..model import POSITION, Function, Jet, Variables
from ..model.equations import Change
from ..model.polynomials import Polynomial, variables_in
from ..model.systems import PARAMETER
from ..segments.unpacking import T_1
from .strands import Strand

ACCURACY = 96  # bits of an offset. Any number is sound.


def unframed(change: Change, offsets: "Offsets", own: Sequence[Strand]) -> tuple[Strand, ...]:
    """b + Q ũ. The error also bounds the distance from b(λ̄) + Q c̃, where nothing is rounded."""
    components = []
    for P, row in zip(change.offsets, change.matrix, strict=True):
        b = offsets.enclosed(P)
        delta = (b.radii[AT_r] + b.radii[AT_ZERO]) / offsets.context.alpha
        terms = list(zip(row, own, strict=True))
        centre = combination([(1, b.centre), *((Q, x.centre) for Q, x in terms)])
        error = delta.upper().fmpq() + sum(abs(Q) * x.error for Q, x in terms)
        components.append(Strand(centre, error))
    return tuple(components)


class Offsets:
    """Enclosures of the variables that depend on λ and y alone, for the λ of one piece."""

    def __init__(self, variables: Variables, parameter: Strand, q: fmpq, extent: Extent) -> None:
        self.variables = variables
        self.context = functions.Context(q, fmpq(1), ACCURACY, extent.degree, extent.modes)
        self.evaluation = functions.Evaluation(self.context, self.enclosure)
        t = alpha(q) * parameter.error
        self.parameter = functions.Enclosure(self.context, parameter.centre, (arb(0), t, t))
        self.balls: dict[int, arb] = {}  # of the constants
        for x, function in variables.functions.items():
            if self.balls.keys() >= set(variables_in(function.argument)):
                self.balls[x] = constant_ball(function, self.balls)

    def enclosed(self, offset: Polynomial) -> functions.Enclosure:
        """Lemma 66 (b) needs a constant centre for an offset that does not hold the position."""
        b = self.evaluation.polynomial(offset)
        is_constant = not self.variables.depends_on_position(offset)
        varies = any(b.centre.support)
        require(
            not (is_constant and varies),
            "the centre of a constant offset varies in space (Lemma 66)",
        )
        return b

    def enclosure(self, x: int) -> functions.Enclosure:
        """Of one variable."""
        meaning = self.variables[x]
        if x in self.balls:
            return functions.number(self.context, self.balls[x])
        if isinstance(meaning, Function):
            return self.evaluation.function(meaning)
        if meaning == POSITION:
            return functions.known(self.context, T_1)
        if meaning != Jet(PARAMETER):
            raise ValueError("an offset holds a component")
        return self.parameter
