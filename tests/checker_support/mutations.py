"""Random changes to one field of a certificate. Small ones are likely, as they may get through."""

import struct
import zlib
from fractions import Fraction

from .tiny import edited

JUNK = [None, True, 0, -1, 2**63, 0.5, "", "0", b"", [], {}]
TERMS = ["1", "u", "u^2", "u^3", "lap(u)", "lam", "lam*u", "lam*lap(u)"]


def fields(item, prefix=""):
    """The dotted path and the value of everything in a map or array."""
    for key, value in item.items() if isinstance(item, dict) else enumerate(item):
        yield f"{prefix}{key}", value
        if isinstance(value, dict | list):
            yield from fields(value, f"{prefix}{key}.")


def nudge(random):
    return random.choice([-1, 1]) * Fraction(random.randint(1, 9), 10 ** random.randint(0, 11))


def changed_integers(data, random):
    values = [x for (x,) in struct.iter_unpack("<q", zlib.decompress(data))]
    i = random.randrange(len(values))
    step = random.choice([-1, 1]) * 2 ** random.choice([0, *range(16, 32), 40, 48])
    values[i] = random.choice([0, -values[i], *[values[i] + step] * 6])
    return zlib.compress(struct.pack(f"<{len(values)}q", *values))


def changed_text(text, random):
    if "lap" in text and random.random() < 0.8:
        return f"{text} + ({nudge(random)})*{random.choice(TERMS)}"
    if text.lstrip("-").replace("/", "", 1).isdigit():
        x = Fraction(text)
        return str(random.choice([-x, x + nudge(random), x * 10 * abs(nudge(random)), x * 1000]))
    i = random.randrange(len(text) + 1)
    return text[:i] + random.choice(["", *"123+-*u"]) + text[i + 1 :]


def changed_list(items, random):
    i, j = random.randrange(len(items)), random.randrange(len(items))
    without = items[:i] + items[i + 1 :]
    moved = [*without[:j], items[i], *without[j:]]
    return random.choice([without, moved, items[::-1], [*items, items[i]]])


def changed(value, random):
    if isinstance(value, bool):
        return not value
    if random.random() < 0.05:
        return random.choice(JUNK)
    if isinstance(value, int):
        return value + random.choice([-2, -1, 1, 2])
    if value is None:
        return random.choice([[0, 0], [0, 1], [0, 2], [1, 2]])
    if isinstance(value, dict):
        spared = random.choice([*value, None])
        return {key: x for key, x in value.items() if key != spared} or {"extra": "1"}
    changes = {bytes: changed_integers, str: changed_text, list: changed_list}
    return changes[type(value)](value, random) if value else random.choice(JUNK)


def mutant(file, path, value, random):
    return edited(file, {path: changed(value, random)})
