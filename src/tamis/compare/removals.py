"""Which method removed which value."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from tamis.compare.jobs import Runs
from tamis.model.domain import Domain
from tamis.model.model import Model
from tamis.spelling import integers_and_ranges

_MOST_SPELLED = 30


class Removal(NamedTuple):
    """Values of one variable, and for each method whether it removed them."""

    variable: str
    values: str
    is_removed: tuple[bool, ...]


def removals(model: Model, removed: Sequence[Mapping[str, Runs]]) -> Iterator[Removal]:
    """The values that some method removed, grouped by the methods that did."""
    for variable, domain in zip(model.variables, model.domains, strict=True):
        runs = [of_method.get(variable.name, []) for of_method in removed]
        cuts = sorted({cut for of_method in runs for run in of_method for cut in run})
        groups: dict[tuple[bool, ...], Runs] = {}
        for start, end in pairwise(cut for cut in cuts if 0 <= cut <= len(domain)):
            verdicts = tuple(_covers(of_method, start) for of_method in runs)
            groups.setdefault(verdicts, []).append((start, end))
        for verdicts in sorted(filter(any, groups), reverse=True):
            words = list(islice(_words(domain, groups[verdicts]), _MOST_SPELLED + 1))
            words[_MOST_SPELLED:] = ["…"] * (len(words) > _MOST_SPELLED)
            yield Removal(variable.name, ", ".join(words), verdicts)


def _covers(runs: Runs, position: int) -> bool:
    before = bisect_right(runs, position, key=lambda run: run[0])
    return before > 0 and position < runs[before - 1][1]


def _words(domain: Domain, runs: Runs) -> Iterator[str]:
    for start, end in runs:
        if domain.is_text:
            yield from map(str, domain[start:end])
        else:
            run = domain.between(int(domain[start]), int(domain[end - 1]))
            yield from integers_and_ranges(run.intervals)
