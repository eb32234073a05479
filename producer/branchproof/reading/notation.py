"""Mathematics as it is typed or pasted, respelt in ASCII."""

import re
import unicodedata
from typing import Any, cast

from branchproof.errors import InputError
from branchproof.model.syntax import NAME
from branchproof.reading.latex import restore_commands, without_latex
from branchproof.reading.messages import shown

MAX_NAME_LENGTH = 32
MINUS_SIGNS = "−–—‐‑‒﹣－"

_SYMBOLS = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("×·⋅∙∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("′’‘", "'")
    | dict.fromkeys('″”"', "''")
    | dict.fromkeys("[{", "(")
    | dict.fromkeys("]}", ")")
    | {"∆": "Δ"}
)


def tidy(text: str) -> str:
    """The text with white space collapsed and invisible formatting characters dropped."""
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _plain(character: str) -> str:
    """The ordinary form of an italic or variant letter, a full-width sign or a fraction like ½."""
    form = unicodedata.normalize("NFKC", character)
    tag = unicodedata.decomposition(character).partition(" ")[0]
    if tag == "<fraction>":
        return f"({form})"
    if tag == "<wide>" or unicodedata.category(character) in ("Lu", "Ll"):
        return form
    return character


def _lower_scripts(text: str) -> str:
    """u₁ and u_{1} become u_1."""
    result, inside = "", False
    for character in re.sub(r"_\{(\w+)\}", r"_\1", text):
        subscript = unicodedata.decomposition(character).startswith("<sub>")
        if subscript and not inside and not result.endswith("_"):
            result += "_"
        result += unicodedata.normalize("NFKC", character) if subscript else character
        inside = subscript
    return result


def spell_greek(text: str) -> str:
    """λ becomes lambda, and Λ becomes Lambda."""

    def spelt(match: re.Match[str]) -> str:
        word = unicodedata.name(match[0]).split()[-1].lower().replace("lamda", "lambda")
        return word.capitalize() if match[0].isupper() else word

    return re.sub("[α-ωΑ-ΡΣ-Ω]", spelt, text)


def is_sympy(value: object, *kinds: str) -> bool:
    """Whether the value is of one of SymPy's classes with these names. SymPy is not loaded."""
    classes = type(value).__mro__
    return any(x.__name__ in kinds and x.__module__.startswith("sympy.") for x in classes)


def canonical_name(text: object) -> str:
    """The name as the certificate spells it: λ is lambda, and u₁ is u_1."""
    if is_sympy(text, "Symbol", "AppliedUndef", "UndefinedFunction"):
        text = cast(Any, text).name
    if not isinstance(text, str):
        raise InputError(f"expected a name, found {shown(text)}")
    letters = tidy(without_latex(restore_commands(text, ())))
    name = spell_greek(_lower_scripts("".join(map(_plain, letters))).replace("∆", "Δ"))
    if not re.fullmatch(NAME, name):
        raise InputError(
            f"{shown(text)} is not a name: use Latin or Greek letters, digits and '_', "
            "and do not begin with a digit"
        )
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"the name {shown(name)} is longer than {MAX_NAME_LENGTH} characters")
    if name == "lap":
        raise InputError("the name 'lap' is reserved for the second derivative")
    if name == "pi":
        raise InputError("the name 'pi' is reserved for the number, as in length = \"pi\"")
    return name


def plain_symbols(text: str) -> str:
    """Operators, scripts and numbers in ASCII. Greek letters stay."""
    text = _lower_scripts("".join(map(_plain, tidy(text))))
    text = re.sub(
        "[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda run: "^" + unicodedata.normalize("NFKC", run[0]), text
    ).translate(_SYMBOLS)
    text = re.sub(r"\.(?=[*/^])", "", text)  # MATLAB's .* ./ .^
    text = re.sub(r"(\^|\*\*) ?\( ?([-+]?[0-9]+) ?\)(?![\w.])", r"\1\2", text)
    text = re.sub(r"(\^|\*\*) ?\+(?=[0-9])", r"\1", text)
    text = re.sub(r"(?<![\w.)])\.(?=[0-9])", "0.", text)
    text = re.sub(r"(?<![\w.])([0-9]+)\.(?![0-9.])", r"\1", text)
    return re.sub(r"(?<![\w.^])(?<!\*\*)10(?:\^|\*\*)(-[0-9]+|[0-9]{2,})(?![\w.])", r"1e\1", text)


def ascii_expression(text: str) -> str:
    """Arithmetic on numbers, in the strict grammar."""
    text = spell_greek(plain_symbols(without_latex(restore_commands(text, ()))))
    return re.sub(r"(\^|\*\*) ?(-[0-9]+)(?![\w.])", r"\1(\2)", text)
