"""The verdict's words, and the coarser state that each belongs to."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from vsir_core.arrays import Mask


class Verdict(StrEnum):
    """What a region's own recent counts are doing. The members stand in order of urgency."""

    GROWING = "growing"
    LIKELY_GROWING = "likely growing"
    RISE_SLOWING = "rising, but slowing"
    UNCERTAIN = "uncertain"
    FALL_SLOWING = "falling, but slowing"
    STEADY = "steady"
    LIKELY_DECLINING = "likely declining"
    DECLINING = "declining"
    PAST = "past the turning point"
    FEW = "few cases"
    ENDED = "no recent cases"
    NO_ESTIMATE = "no estimate"

    @property
    def state(self) -> Verdict:
        """The coarser word, in which a likely call is a call, and whatever makes no call is uncertain."""
        return _STATES.get(self, self)

    @property
    def urgency(self) -> int:
        """Its place in a list that has the most urgent first, from 0."""
        return WORDS.index(self)


_STATES = {
    Verdict.LIKELY_GROWING: Verdict.GROWING,
    Verdict.RISE_SLOWING: Verdict.UNCERTAIN,
    Verdict.FALL_SLOWING: Verdict.UNCERTAIN,
    Verdict.STEADY: Verdict.UNCERTAIN,
    Verdict.LIKELY_DECLINING: Verdict.DECLINING,
    Verdict.FEW: Verdict.UNCERTAIN,
}

WORDS = tuple(Verdict)
GROWING, LIKELY_GROWING = Verdict.GROWING, Verdict.LIKELY_GROWING
STEADY, UNCERTAIN, FEW = Verdict.STEADY, Verdict.UNCERTAIN, Verdict.FEW
LIKELY_DECLINING, DECLINING, PAST = Verdict.LIKELY_DECLINING, Verdict.DECLINING, Verdict.PAST
ENDED, NO_ESTIMATE = Verdict.ENDED, Verdict.NO_ESTIMATE

# The verdicts that call a direction, and those that tell of a turn and so call none.
RISING = (GROWING, LIKELY_GROWING)
FALLING = (LIKELY_DECLINING, DECLINING, PAST)
TURNING = (Verdict.RISE_SLOWING, Verdict.FALL_SLOWING)

# The chances from which a forecast is worded as "likely", and from which it is stated flatly.
LIKELY, SURE = 0.75, 0.9
# An outbreak has no recent cases after two periods without one, which is at least this long.
QUIET_DAYS = 14


def first_that_holds(rules: Mapping[Verdict, Mask]) -> list[Verdict]:
    """Give each region the first verdict whose mask is true for it, and "uncertain" if none is."""
    urgencies = np.select(list(rules.values()), [verdict.urgency for verdict in rules], UNCERTAIN.urgency)
    return [WORDS[urgency] for urgency in urgencies]


def whole_percent(chance: float) -> int:
    """Round a chance towards 50%, so that none is shown at a threshold that it has not reached."""
    return 50 + int(round(100 * chance - 50, 6))
