"""Balls as decimal text, rounded outward."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from flint import arb, fmpq


def decimal(x: fmpq, digits: int, rounding: str) -> str:
    return f"{Context(prec=digits, rounding=rounding).divide(int(x.p), int(x.q)):g}"


def above(x: arb | fmpq, digits: int = 3) -> str:
    return decimal(x.upper().fmpq() if isinstance(x, arb) else x, digits, ROUND_CEILING)


def below(x: arb | fmpq, digits: int = 3) -> str:
    return decimal(x.lower().fmpq() if isinstance(x, arb) else x, digits, ROUND_FLOOR)


def enclosure(*balls: arb) -> list[str]:
    """An interval that holds all the balls."""
    low, high = min(x.lower().fmpq() for x in balls), max(x.upper().fmpq() for x in balls)
    return [below(low, 16), above(high, 16)]
