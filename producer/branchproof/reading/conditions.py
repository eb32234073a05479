"""The boundary conditions of [model], as expressions that vanish at each end."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from branchproof.errors import InputError
from branchproof.model.admission import check_system
from branchproof.model.boundary import Conditions, End, check_conditions
from branchproof.model.equations import expand
from branchproof.model.problem import Model
from branchproof.model.syntax import parse
from branchproof.numerics.regularity import require_regular
from branchproof.reading import unsupported, values
from branchproof.reading.coefficients import require_no_centre
from branchproof.reading.ends import ENDS, Ends
from branchproof.reading.messages import at, shown
from branchproof.reading.notation import is_sympy, plain_symbols, spell_greek
from branchproof.reading.pasting import WORD, one_spelling
from branchproof.reading.rewriting import as_text, strict_expression, typed_sides
from branchproof.reading.scope import Scope

_WORDS = dict.fromkeys(("neumann", "no-flux", "no flux", "zero-flux", "zero flux"), "neumann")
_WORDS |= {"dirichlet": "dirichlet"}
_EXAMPLE = '{ left = ["u = 0"], right = ["dx(u) + 2*u = 1"] }'
_EXPECTED = f'expected "neumann", "dirichlet", or a table such as {_EXAMPLE}'
_NORMAL = r"/ ?\(?[∂d] ?(n|nu|ν)\b|_(n|nu|ν)\b"


def read_conditions(value: object, ends: Ends) -> Conditions:
    """A word for both ends; a table with a word or equations for each; or equations that each
    name their end."""
    with at("model.boundary"):
        if word := _as_word(value):
            return word, word
        if not isinstance(value, Mapping):
            if not all(is_sympy(x, "Basic") or "=" in str(x) for x in values.items(value)):
                raise InputError(_EXPECTED)
            return _by_points(value, ends)
        unsupported.refuse_sides(value)
        table = values.section(value, ENDS, required=ENDS)
    left, right = (_end(end, table[end], ends) for end in ENDS)
    return left, right


def is_flux(value: object) -> bool:
    """Whether a word for an end speaks of the flux, and not of the slope."""
    ends = value.values() if isinstance(value, Mapping) else [value]
    entries = (entry for end in ends for entry in values.items(end))
    return any(isinstance(x, str) and _as_word(x) and "flux" in _plain(x) for x in entries)


def _plain(word: str) -> str:
    return plain_symbols(word).lower()


def _as_word(value: object) -> str | None:
    """The condition, if it is given by its name."""
    text, *others = values.items(value) or [None]
    named = isinstance(text, str) and re.fullmatch("[a-z][a-z -]{4,}", _plain(text))
    return _word(str(text)) if named and not others else None


def _word(value: str) -> str:
    word = _plain(value)
    if word in _WORDS:
        return _WORDS[word]
    if word == "periodic":
        raise InputError(unsupported.PERIODIC)
    if word in ("radial", "spherical", "cylindrical"):
        raise InputError(unsupported.RADIAL)
    if word in ("robin", "mixed"):
        raise InputError(f"give {word.capitalize()} conditions end by end, as in {_EXAMPLE}")
    raise InputError(f"unknown condition {shown(value)}; {_EXPECTED}")


def _end(end: str, value: object, ends: Ends) -> End:
    with at(f"model.boundary.{end}"):
        if word := _as_word(value):
            return word
        conditions = list(_conditions(value, ends))
        for text, named in conditions:
            if named not in (None, end):
                raise InputError(f"{text} = 0 is written with a point at the {named} end")
        return tuple(text for text, _ in conditions)


def _by_points(value: object, ends: Ends) -> Conditions:
    conditions = list(_conditions(value, ends))
    for text, named in conditions:
        if named is None:
            raise InputError(
                f"{text} = 0 does not say at which end it holds; write the point, as in "
                f'"u(0) = 0", or a table such as {_EXAMPLE}'
            )
    left, right = (tuple(text for text, named in conditions if named == end) for end in ENDS)
    return left, right


def _conditions(value: object, ends: Ends) -> Iterator[tuple[str, str | None]]:
    """Each expression that vanishes, with the end at which it is written, if it has a point."""
    scope = replace(ends.scope, spatial=True)
    for entry in values.items(value):
        if not (isinstance(entry, str) or is_sympy(entry, "Basic")):
            raise InputError(f'expected an equation such as "u = 0", found {shown(entry)}')
        for equation in _outside_commas(one_spelling(as_text(entry, scope), scope)):
            _refuse_normals(equation, scope)
            *lefts, right = (_side(side, ends, scope) for side in typed_sides(equation))
            if not lefts:
                raise InputError(
                    f"{shown(equation)} has no '='; write a condition as in \"u = 0\", with a "
                    "point for decimals"
                )
            for left in lefts:
                named = left[1] | right[1]
                if len(named) > 1:
                    raise InputError(
                        f"a condition cannot join the two ends, and {unsupported.PERIODIC}"
                    )
                yield _difference(left[0], right[0]), next(iter(named), None)


def _outside_commas(text: str) -> list[str]:
    """The parts between the commas and semicolons that no bracket holds."""
    depths = accumulate((letter == "(") - (letter == ")") for letter in text)
    cuts = [k for k, depth in enumerate(depths) if not depth and text[k] in ",;"]
    return [text[a + 1 : b].strip() for a, b in pairwise([-1, *cuts, len(text)])]


def _refuse_normals(equation: str, scope: Scope) -> None:
    for match in re.finditer(_NORMAL, equation):
        words = re.findall(WORD, equation[: match.end()])
        if spell_greek(words[-1]) not in scope.known:
            raise InputError(
                "write the normal derivative as -dx(u) at the left end, and dx(u) at the right"
            )


def _side(text: str, ends: Ends, scope: Scope) -> tuple[str, set[str]]:
    if not text.strip():
        raise InputError("one side of '=' is empty")
    text, named = ends.without_points(text.strip())
    return strict_expression(text, scope), named


def _difference(left: str, right: str) -> str:
    if right == "0":
        return left
    return f"{left} - ({right})" if parse(right).kind == "sum" else f"{left} - {right}"


def condition_texts(conditions: Conditions) -> list[str]:
    """The expressions among the conditions."""
    return [text for end in conditions if not isinstance(end, str) for text in end]


def admit(
    model: Model, parameters: Mapping[str, Fraction], free: str | None, near: Sequence[float] = ()
) -> list[float]:
    """As `check_system`, with the boundary conditions. `near` are the ends of the free range."""
    singular = check_system(model, parameters, free)
    if model.boundary:
        equations = expand(model, parameters, free)
        check_conditions(equations)
        for value in near or [0.0]:
            require_no_centre(equations, value)
        require_regular(equations, 0.4713 * near[0] + 0.5287 * near[1] if near else None)
    return singular
