"""The checker's theorem as a LaTeX document."""

from collections.abc import Iterable, Iterator

from ..errors import InputError
from .centres import Json
from .names import signed
from .typesetting import decimal, formula, label, name
from .verified import Verified

_UNCOVERED = {
    "end": "branch {} has an open end at {}",
    "child": "the second curve through the bifurcation of branch {} at {} is not followed",
    "folds": "branch {} may have folds that are not listed, at {}",
}


def _among(what: str, ends: list[str]) -> str:
    return rf"${formula(signed(what))} \in [{decimal(ends[0])},\allowbreak {decimal(ends[1])}]$"


def _values(parameters: Json) -> str:
    return ", ".join(f"${name(k)} = {x}$" for k, x in parameters.items()) or "no fixed parameter"


def _traits(item: Json) -> str:
    words = ["constant in space"] * item.get("constant", 0)
    words += ["not constant"] * item.get("nonconstant", 0)
    words += [f"${', '.join(map(name, item['positive']))} > 0$"] * bool(item["positive"])
    return "".join(f"; {word}" for word in words)


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _listed(opening: str, items: Iterable[str]) -> str:
    lines = "".join(f"\\item[$\\bullet$] {item}.\n" for item in items)
    body = f":\n\\begin{{itemize}}\\raggedright\n{lines}\\end{{itemize}}" if lines else "."
    return opening + body


def _branch(index: int, x: Json, free: str) -> str:
    unique = (
        f", and no other solution is within $R = {decimal(x['R'])}$, with $q = {x['q']}$"
        if x["R"]
        else ""
    )
    return (
        f"Branch {index} {'is closed, and ' * x['closed']}lies within "
        f"{_among(free, x['parameter'])}{_traits(x)}. "
        f"Its error is at most ${decimal(x['error'])}${unique}"
    )


def _diagram(v: Json) -> Iterator[str]:
    free, (low, high) = v["diagram"]["parameter"], v["diagram"]["range"]

    def place(x: Json) -> str:
        return f"{_among(free, x['parameter'])}, {_among(v['measure'], x['measure'])}"

    def crossing(x: Json) -> str:
        child = "a second curve" if x["child"] is None else f"branch {x['child']}"
        turn = f", and turns at {_among(free, x['turn'])}" if x["turn"] else ""
        return f"{place(x)}, where {child} crosses branch {x['parent']}{turn}"

    yield _listed(
        f"With {_values(v['diagram']['parameters'])} and ${name(free)}$ free, "
        "each of these branches is an analytic curve of steady states",
        (_branch(index, x, free) for index, x in enumerate(v["branches"])),
    )
    if len(v["branches"]) > 1 and v["diagram"]["connected"]:
        yield "Together they form one connected set."
    yield _listed(
        "Near a bifurcation point of the branches, the steady states are exactly two curves that "
        "cross; near their other points, exactly one curve. "
        f"The branches have exactly {_count(len(v['bifurcations']), 'bifurcation point')}",
        map(crossing, v["bifurcations"]),
    )
    exactly = "at least" if any(x["kind"] == "folds" for x in v["uncovered"]) else "exactly"
    aside = ", apart from the turns above" * any(x["turn"] for x in v["bifurcations"])
    yield _listed(
        f"They have {exactly} {_count(len(v['folds']), 'fold')}{aside}",
        (f"{place(x)}, on branch {x['branch']}" for x in v["folds"]),
    )
    if v["uncovered"]:
        yield _listed(
            f"Left uncovered, with ends listed only for ${name(free)}$ in $[{low}, {high}]$",
            (
                _UNCOVERED[x["kind"]].format(x["branch"], _among(free, x["parameter"]))
                for x in v["uncovered"]
            ),
        )


def _states(v: Json) -> Iterator[str]:
    for x in v["states"]:
        yield (
            f"With {_values(x['parameters'])} there is a steady state {label(x['name'])} with "
            f"{_among(v['measure'], x['measure'])}{_traits(x)}. Its error is at most "
            f"${decimal(x['error'])}$. It is within $r = {decimal(x['r'])}$, "
            f"and no other is within $R = {decimal(x['R'])}$, with $q = {x['q']}$."
        )
    for x in v["distances"]:
        terms = zip(x["combination"], v["model"]["components"])
        what = " + ".join(f"{b}*{u}".removeprefix("1*") for b, u in terms if b != "0") or "0"
        first, second = map(label, x["states"])
        yield (
            f"Between {first} and {second}, ${formula(signed(what))}$ differs by at most "
            f"${decimal(x['bound'])}$ everywhere."
        )
    if at := v.get("at"):
        yield _listed(
            f"With {_values(at['system'])} there are at least "
            f"{_count(at['distinct'], 'distinct steady state')}, "
            f"at least {at['nonconstant']} of them not constant",
            (
                f"{_among(v['measure'], measure)}, "
                + (f"branch {x['branch']}" if x["state"] is None else f"state {label(x['state'])}")
                + _traits(x)
                for measure, x in zip(at["measures"], at["states"], strict=True)
            ),
        )


def _require_distinct_symbols(v: Json) -> None:
    owners = filter(None, [v["diagram"], *v["states"]])
    names = {*v["model"]["components"], *(k for x in owners for k in x["parameters"])}
    seen: dict[str, str] = {}
    for word in sorted(names | ({v["diagram"]["parameter"]} if v["diagram"] else set())):
        if (other := seen.setdefault(name(word), word)) != word:
            raise InputError(f"{other} and {word} would be one symbol in LaTeX; rename one of them")


def theorem_tex(verified: Verified) -> bytes:
    """A whole document. Its `theorem` environment can be pasted into a paper."""
    v = verified.verdict
    model = v["model"]
    _require_distinct_symbols(v)
    equations = " \\\\[3pt]\n".join(f"${formula(equation)} = 0$" for equation in model["equations"])
    paragraphs = [
        f"On $[0, {formula(model['length'])}]$, with no flux at either end, consider\n"
        f"\\begin{{center}}\n{equations}\n\\end{{center}}\n"
        f"for ${', '.join(map(name, model['components']))}$.",
        *(_diagram(v) if v["diagram"] else ()),
        *_states(v),
    ]
    body = "\n\n".join(paragraphs)
    return rf"""\documentclass{{article}}
\newtheorem{{theorem}}{{Theorem}}
\sloppy
\begin{{document}}
\begin{{flushleft}}\Large\bfseries
The certificate titled {label(v["title"])}
\end{{flushleft}}

\begin{{theorem}}
{body}
\end{{theorem}}

\noindent An error is a distance, in the sup norm, from the approximation in the certificate.
$r$ and $R$ are such distances in the norm $\sup_n \max(1, n)^q |u_n|$, where
$u = u_0 + 2 \sum u_n \cos(n \pi x/L)$. On a branch, errors and $R$ bound the parameter too,
and $R$ holds in a hyperplane across it, on pieces with no bifurcation. Branches may overlap or
miss part of the range, and named states may coincide. Nothing is claimed about other solutions.

\medskip\noindent\textit{{Proof.}} \texttt{{branchcheck}} verifies the certificate with SHA-256
\begin{{center}}\small\texttt{{{v["sha256"]}}}\end{{center}}
\end{{document}}
""".encode("ascii")
