"""Global inverse consistency by the kernel's search, bounded by the closures of earlier steps."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tamis._kernel import Engine, Outcome, Strategy, SupportedValues
from tamis.parameters import Parameters

Flags = NDArray[np.bool_]


class _Closure(NamedTuple):
    """Of some flags, those that may be in a solution, and those that are known to be."""

    flags: int
    possible_bits: int
    possible: Flags
    supported: Flags


def _bits(flags: Flags) -> int:
    """Python compares integers as sets sooner than NumPy starts on an array."""
    return int.from_bytes(np.packbits(flags).tobytes())


class WitnessSearch:
    """There is a flag for each initial value of the engine's first `count` variables."""

    method = "search with witnesses"

    def __init__(self, engine: Engine, count: int, parameters: Parameters) -> None:
        self._engine = engine
        strategy = Strategy(parameters, [], 0)
        self._search = SupportedValues(engine, count, parameters.most_witness_words, strategy)
        self._closures: deque[_Closure] = deque(maxlen=parameters.most_stored_closures)

    def supported(self, flags: Flags, work: int) -> tuple[Outcome, Flags]:
        """The flagged values that are in a solution within the flags. It resumes if suspended."""
        possible, supported = self._bounds(flags)
        if supported.any() and np.array_equal(possible, supported):
            return Outcome.SOLUTION, supported
        outcome = self._search.find_all(possible, supported, self._engine.work + work)
        if outcome is not Outcome.EXHAUSTED:
            self._closures.append(_Closure(_bits(flags), _bits(possible), possible, supported))
        return outcome, supported

    def satisfy(self, flags: Flags, work: int) -> Outcome:
        return self._search.find_one(flags, self._engine.work + work)

    def _bounds(self, flags: Flags) -> tuple[Flags, Flags]:
        """What fewer choices ruled out stays out, and what more choices left open stays open."""
        possible, supported = flags.copy(), np.zeros_like(flags)
        bits = _bits(flags)
        for closure in self._closures:
            if not bits & ~closure.flags:
                possible &= closure.possible
            if not closure.possible_bits & ~bits:
                supported |= closure.supported
        return possible, supported
