"""Check branchproof certificates. Exit status: 0 all verified, 1 a proof does not hold,
2 not a certificate or bad usage, 3 internal error."""

import json
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from concurrent import futures
from contextlib import nullcontext
from fractions import Fraction
from hashlib import sha256
from pathlib import Path
from typing import Any

from .equations import NUMBER
from .failures import Failure, Rejected
from .reader import MAX_BYTES, NAME
from .verdict import verify
from .wording import statement

STATUS = {"verified": 0, "rejected": 1, "malformed": 2}


def assignment(text: str) -> tuple[str, Fraction]:
    match = re.fullmatch(f"({NAME})=([+-]?(?:[0-9]+/0*[1-9][0-9]*|\\.[0-9]+|{NUMBER}))", text)
    if not match or len(text) > 200:
        raise ArgumentTypeError("expected NAME=VALUE, with a decimal or a fraction")
    return match[1], Fraction(match[2])


def check(path: Path, at: tuple[str, Fraction] | None, jobs: int) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        return {"sha256": None, "verdict": "malformed", "reason": error.strerror, "place": ""}
    try:
        worthwhile = jobs > 1 and len(data) > 16_000
        with futures.ProcessPoolExecutor(jobs) if worthwhile else nullcontext() as executor:
            return verify(data, at=at, executor=executor)
    except Failure as failure:
        word = "rejected" if isinstance(failure, Rejected) else "malformed"
        verdict = {"sha256": sha256(data).hexdigest(), "verdict": word}
        return verdict | {"reason": str(failure), "place": failure.place}


def main(argv: list[str] | None = None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parser = ArgumentParser(prog="branchcheck", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE_OR_FOLDER")
    parser.add_argument("--json", action="store_true", help="print one JSON verdict a line")
    parser.add_argument(
        "--at", type=assignment, metavar="NAME=VALUE", help="count the states there"
    )
    parser.add_argument(
        "--jobs", type=int, default=cores or 1, metavar="N", help="processes to use"
    )
    parser.add_argument("--version", action="version", version="branchcheck 0.1.0")
    options, status = parser.parse_args(argv), 0
    if not 1 <= options.jobs <= 4096:
        parser.error("--jobs must be from 1 to 4096")
    try:
        for path in options.paths:
            files = sorted(path.rglob("*.bcert")) if os.path.isdir(path) else [path]
            if not files:
                print(f"{str(path)!a}: no certificate found", file=sys.stderr)
                status = 2
            for file in files:
                verdict = {"file": str(file), **check(file, options.at, options.jobs)}
                status = max(status, STATUS[verdict["verdict"]])
                heading = f"{str(file)!a}: {verdict['verdict']}"
                if options.json:
                    print(json.dumps(verdict), flush=True)
                elif verdict["verdict"] == "verified":
                    text, code = (
                        f"{heading}\n{statement(verdict)}\n",
                        sys.stdout.encoding or "ascii",
                    )
                    print(text.encode(code, "backslashreplace").decode(code), flush=True)
                else:
                    print(f"{heading}: {verdict['reason']}", file=sys.stderr)
    except (Exception, KeyboardInterrupt) as error:
        print(f"branchcheck: internal error: {error!a}", file=sys.stderr)
        return 3
    return status
