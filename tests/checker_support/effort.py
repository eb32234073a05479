"""Seeds for random tests that draw from numpy or `random`, and not from hypothesis."""

import os


def seeds(count):
    return range(count * int(os.environ.get("BRANCHPROOF_EFFORT", "1")))
