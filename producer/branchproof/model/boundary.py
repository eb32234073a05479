"""From the boundary conditions that a user states to a model, and so to its basis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from ..errors import InputError
from .algebra import Algebra, Atom, Polynomial, fraction
from .equations import Equations, expand
from .expansion import Expander, is_even
from .polynomials import Sparse
from .problem import Model, Pair
from .variables import MEAN, POSITION, Jet

#: "neumann", "dirichlet", or the expressions that vanish at an end.
End = str | Sequence[str]
Conditions = tuple[End, End]
NEUMANN: Conditions = ("neumann", "neumann")


def with_boundary(
    model: Model, conditions: Conditions, parameters: Mapping[str, Fraction], free: str | None
) -> Model:
    """The model with these conditions. It stays in cosines if they can hold it."""
    if conditions == NEUMANN and is_in_cosines(model, parameters, free):
        return model
    paired = in_chebyshev(model, conditions, parameters, free)
    if _cosines_hold(paired, parameters, free):
        return model
    if model.constraints:
        raise InputError(
            "model.constraints: a mean can be prescribed only with Neumann conditions, and in "
            "equations that hold neither the position nor advection. Integrate the conserved "
            "equation once, and make its constant a parameter"
        )
    return paired


def in_chebyshev(
    model: Model, conditions: Conditions, parameters: Mapping[str, Fraction], free: str | None
) -> Model:
    """The model with these conditions in pairs, even if cosines could hold it."""
    unpaired = replace(model, constraints=(), boundary=(Pair(0, "0", "0"),))
    _require_even_orders(bare := expand(unpaired, parameters, free))
    orders = bare.orders
    left, right = (_spelt_out(end, model.components, orders) for end in conditions)
    _require_count("left", len(left), model.components, orders)
    _require_count("right", len(right), model.components, orders)
    trial = replace(unpaired, boundary=tuple(Pair(0, text, text) for text in (*left, *right)))
    equations = expand(trial, parameters, free)
    at_left, at_right = (dict(zip((*left, *right), side)) for side in zip(*equations.pairs[0]))
    ends = []
    for end, texts, value in (("left", left, at_left), ("right", right, at_right)):
        for text in texts:
            _require_lower_order(f"model.boundary.{end}: {text} = 0", equations, value[text])
        ends.append(_assigned(equations, [(text, value[text]) for text in texts]))
    pairs = [
        Pair(j, a, b, _factor(equations.algebra, at_left[a], at_right[b]))
        for (j, a), (_, b) in zip(*ends, strict=True)
    ]
    return replace(model, boundary=tuple(pairs))


def check_conditions(equations: Equations) -> None:
    """Refuse parameters at which the orders are not those that the conditions were made for."""
    for name, order, pairs in zip(equations.model.components, equations.orders, equations.pairs):
        if order != 2 * len(pairs):
            raise InputError(
                f"model.boundary: at these parameters the equations are of order {order} in "
                f"{name}, and elsewhere of order {2 * len(pairs)}; prove the two in separate files"
            )
    typed = sorted(equations.model.boundary, key=lambda pair: pair.component)
    for pair, (left, right) in zip(typed, chain(*equations.pairs), strict=True):
        _require_lower_order(f"model.boundary.left: {pair.left} = 0", equations, left)
        _require_lower_order(f"model.boundary.right: {pair.right} = 0", equations, right)


def has_shifted_function(equations: Equations) -> bool:
    """Whether a function is applied to something that is neither even nor odd in the position."""
    algebra = equations.algebra
    y = algebra.apply("y", algebra.ring.zero)
    arguments = (
        x.argument for x in algebra.variables[: equations.variables] if isinstance(x, Atom)
    )
    return any(argument.compose([(y, -y)]) not in (argument, -argument) for argument in arguments)


def _require_even_orders(equations: Equations) -> None:
    jets = frozenset().union(*map(equations.algebra.jets, equations.reaction))
    for j, (name, order) in enumerate(zip(equations.model.components, equations.orders), 1):
        if order and Jet(j, order) not in jets:
            raise InputError(
                f"model.equations: they are of order {order - 1} in {name}, and a component of "
                f"odd order is not supported; add a small term of order {order}, or eliminate it"
            )


def _odd_derivatives(name: str, order: int) -> list[str]:
    return [f"dx({'lap(' * k}{name}{')' * k})" for k in range(order // 2)]


def _spelt_out(end: End, names: Sequence[str], orders: Sequence[int]) -> Sequence[str]:
    if not isinstance(end, str):
        return end
    if end == "neumann":
        return [text for pair in zip(names, orders) for text in _odd_derivatives(*pair)]
    for name, order in zip(names, orders):
        if order > 2:
            raise InputError(
                f'model.boundary: {name} is of order {order}, so "dirichlet" does not say enough. '
                f'Give the conditions at each end: left = ["{name} = 0", "dx({name}) = 0"] for a '
                f'clamped end, or ["{name} = 0", "lap({name}) = 0"] for a hinged one'
            )
    return [name for name, order in zip(names, orders) if order]


def _require_count(end: str, count: int, names: Sequence[str], orders: Sequence[int]) -> None:
    if count != sum(orders) // 2:
        needs = ", ".join(f"{o // 2} for {u}, of order {o}" for u, o in zip(names, orders))
        raise InputError(
            f"model.boundary.{end}: the number of conditions is {count}, and must be "
            f"{sum(orders) // 2} at each end: {needs}"
        )


def _field_jets(algebra: Algebra, condition: Polynomial) -> list[Jet]:
    return sorted(filter(algebra.is_field, algebra.jets(condition)))


def _require_lower_order(place: str, equations: Equations, condition: Polynomial) -> None:
    jets = _field_jets(equations.algebra, condition)
    if not jets:
        raise InputError(f"{place} holds no component")
    for jet in jets:
        name, order = equations.model.components[jet.unknown - 1], equations.orders[jet.unknown - 1]
        if jet.order == MEAN:
            raise InputError(f"{place} holds a mean, which may stand only in model.constraints")
        if not order:
            raise InputError(f"{place} holds {name}, which has no diffusion and so no condition")
        if jet.order >= order:
            raise InputError(
                f"{place} holds a derivative of {name} of order {jet.order}. The equations are of "
                f"order {order} in {name}, and its conditions must be of a lower one"
            )


def _assigned(equations: Equations, texts: list[tuple[str, Polynomial]]) -> list[tuple[int, str]]:
    """Each condition with the component that it is mostly about, by component and by order."""
    slots = [j for j, order in enumerate(equations.orders) for _ in range(order // 2)]
    highest = np.full((len(texts), len(equations.orders)), -2)
    for row, (_, condition) in zip(highest, texts):
        for jet in _field_jets(equations.algebra, condition):
            row[jet.unknown - 1] = jet.order
    # If each condition has one component of highest order, and the counts fit, that is the best.
    rows, owners = np.nonzero(highest == highest.max(axis=1, keepdims=True))
    if sorted(owners) != slots:
        from scipy.optimize import linear_sum_assignment  # slow to load

        rows, places = linear_sum_assignment(highest[:, slots], maximize=True)
        owners = np.array(slots, int)[places]
    ranked = sorted((int(j), highest[k].max(), k) for k, j in zip(rows, owners, strict=True))
    return [(j, texts[k][0]) for j, _, k in ranked]


def _factor(algebra: Algebra, left: Polynomial, right: Polynomial) -> Fraction:
    """The only multiple of `left` that can be the mirror image of `right`."""
    for powers in sorted(set(left) & set(right)):
        monomial = Sparse({powers: left[powers]})
        if not algebra.is_scalar(monomial) and POSITION not in algebra.jets(monomial):
            return fraction(right[powers] / left[powers]) * (
                1 if is_even(algebra, monomial) else -1
            )
    return Fraction(1)


def _cosines_hold(model: Model, parameters: Mapping[str, Fraction], free: str | None) -> bool:
    """Whether the conditions are Neumann's, and cosines can hold the equations."""
    expander = Expander(model, parameters, free)
    expander.set_length(model.length_text)

    def normalised(texts: Sequence[str]) -> set[Polynomial]:
        return {expander.expand(text).value.monic() for text in texts}

    orders = expand(replace(model, constraints=()), parameters, free).orders
    neumann = normalised(_spelt_out("neumann", model.components, orders))
    sides = zip(*((pair.left, pair.right) for pair in model.boundary))
    alike = all(normalised(texts) == neumann for texts in sides)
    return alike and is_in_cosines(model, parameters, free)


def is_in_cosines(model: Model, parameters: Mapping[str, Fraction], free: str | None) -> bool:
    """Whether the equations know neither place nor direction."""
    try:
        expand(replace(model, boundary=(), constraints=()), parameters, free)
    except InputError:  # The position has no value there, and odd terms are refused.
        return False
    return True
