"""Words for people: counts, lists, mistyped names, and names that cannot be shown as they are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

# No-break and wide spaces, and the joiners that some scripts need.
_HARMLESS = "\xa0\u202f\u3000\u200c\u200d"
_SHORTEST_RANGE = 5


def suggestion(word: str, names: Iterable[str]) -> str:
    """The end of an error message that offers the name nearest to `word`, if one is near."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in names}
    nearest = get_close_matches(word.casefold(), by_folded, cutoff=0.5)
    # Swapped letters are a likelier slip than a wrong one, which scores the same.
    nearest.sort(key=lambda name: sorted(name) != sorted(word.casefold()))
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def pluralised(number: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def integers_and_ranges(intervals: Iterable[tuple[int, int]]) -> Iterator[str]:
    """A long interval as "1..9", and each integer of a short one."""
    for low, high in intervals:
        is_long = high - low + 1 >= _SHORTEST_RANGE
        yield from [f"{low}..{high}"] if is_long else map(str, range(low, high + 1))


def series(words: Sequence[str], conjunction: str) -> str:
    """Such as "a, b or c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def printable(text: str) -> str:
    """`text` on one line, with what could drive a terminal or reorder the line spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _HARMLESS else ascii(c)[1:-1] for c in text)
