"""`branchproof prove`."""

import json
import logging
from argparse import Namespace
from dataclasses import asdict

import branchcheck

from ..execution import process
from ..presenting.checking import certificates_of
from ..production import runner
from .console import say, warn
from .paths import output_for
from .problems import announced


def run(options: Namespace) -> int:
    """Print the theorem, then each gap and remark."""
    problem = announced(options.problem)
    output = output_for(options.problem, options.output, ".bcert")
    if options.scheduler is not None:
        # A lost scheduler, which the command reports in one line, makes Dask and the libraries
        # under it log tracebacks. Which of their loggers does so depends on the moment.
        logging.disable()
    # Only another program's process can have a later command, which need not check again.
    keep = options.scheduler is None and not process.is_claimed()
    outcome = runner.run(
        problem,
        output,
        jobs=options.jobs,
        scheduler=options.scheduler,
        progress=True,
        time_limit=options.time_limit,
        keep=keep,
    )
    verdict, gaps = outcome.verdict, outcome.gaps
    if keep:
        certificates_of(outcome, local=True)
    if options.json:
        result = {"file": str(output), **verdict} if verdict else {"file": None, "verdict": None}
        say(json.dumps(result | {"gaps": [*map(asdict, gaps)], "remarks": outcome.remarks}))
    else:
        lines = [branchcheck.statement(verdict), ""] if verdict else []
        lines += [f"gap: {gap}" for gap in gaps]
        lines += [f"remark: {remark}" for remark in outcome.remarks]
        lines += [f"Verified, and written to {output}"] if verdict else []
        say("\n".join(lines))
    if outcome.interrupted:
        raise KeyboardInterrupt
    if not verdict:
        warn("nothing could be proved, so no certificate was written")
    elif gaps:
        warn(f"the proof is incomplete: {len(gaps)} gap(s); {output} holds the part that is proved")
    return 0 if verdict and not gaps else 1
