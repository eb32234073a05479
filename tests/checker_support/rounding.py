"""Lemma 30 (c) for small segments, and so coarsely that its errors are seen."""

from flint import arb

from branchcheck.bounds import rows, sharpness


def round_to(monkeypatch, bits):
    """Every expansion is rounded, each term to within 2^−bits in X."""
    tolerances = sharpness.Tolerances(arb(2) ** -bits, arb(2) ** -bits)
    monkeypatch.setattr(rows, "is_large_and_exact", lambda _: True)
    monkeypatch.setattr(rows, "tolerances_of", lambda *_: tolerances)
