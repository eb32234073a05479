"""Text and formulas as LaTeX that needs no package, and that no title can break out of."""

import re
import unicodedata

from .names import GREEK

_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_SYMBOLS = {
    **{letter: f"$\\{name}$" for name, letter in GREEK.items()},
    **{c: rf"\texttt{{\char{ord(c)}}}" for c in '\\{}$^_~"'},
    **{c: f"\\{c}" for c in "#%&"},
    **{c: f"${c}$" for c in "<>|"},
    **{"ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}"},
    **{"ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}"},
    **{"`": "{`}", "-": "-{}", "–": "--{}", "—": "---{}", "−": "$-$", "×": r"$\times$"},
    **{"‘": "{`}", "’": "'", "“": "{``}", "”": "''", "≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$"},
}
_TOKEN = re.compile(
    r"lap\s*\(\s*(?P<lap>\w+)\s*\)(?P<raised>(?=\s*(?:\^|\*\*)))?"
    r"|(?:\^|\*\*)\s*(?P<power>\d+)"
    r"|(?P<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)"
    r"|(?P<name>[A-Za-z_]\w*)"
    r"|\*\s*(?P<dot>(?=[\d+-]))?"
)


def text(words: str) -> str:
    """Any printable text. A character that LaTeX's own fonts lack is given by its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", words)))


def label(words: str) -> str:
    """A title or a state's name, in a font of its own: no text can pass for the theorem's."""
    return rf"\textsf{{\upshape {text(words)}}}"


def _character(c: str) -> str:
    if c in _SYMBOLS or c.isascii():
        return _SYMBOLS.get(c, c)
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    plain = unicodedata.normalize("NFKC", c)
    return text(plain) if plain != c else f"[U+{ord(c):04X}]"


def _word(word: str) -> str:
    if word in GREEK:
        return r"\varepsilon" if word == "epsilon" else f"\\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def name(identifier: str) -> str:
    """A name in math mode: `beta_1` and `r1` get subscripts."""
    if match := re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))?", identifier):
        below = match[2] or match[3]
        return "{" + _word(match[1]) + (f"_{{{_word(below)}}}" if below else "") + "}"
    return r"\mathit{" + identifier.replace("_", r"\_") + "}"


def decimal(number: str) -> str:
    """A decimal or a fraction in math mode."""
    digits, _, exponent = number.lower().partition("e")
    return rf"{digits}\times10^{{{int(exponent)}}}" if exponent else digits


def formula(expression: str) -> str:
    """An expression of the certificate's grammar, in math mode."""

    def typeset(token: re.Match[str]) -> str:
        if token["lap"]:
            return (
                f"{name(token['lap'])}''"
                if token["raised"] is None
                else f"({name(token['lap'])}'')"
            )
        if token["power"]:
            return f"^{{{token['power']}}}"
        if number := token["number"]:
            return f"({decimal(number)})" if "e" in number.lower() else number
        if token["name"]:
            return name(token["name"])
        # After a division, a product needs its sign: a/b c would read as a/(bc).
        divided = re.search(r"/[^*]*$", expression[: token.start()].replace("**", "^"))
        return r"\cdot " if token["dot"] is not None or divided else r"\,"

    return _TOKEN.sub(typeset, expression)
