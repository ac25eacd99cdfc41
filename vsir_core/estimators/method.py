"""What every estimator takes and gives."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.dataset import Note
from vsir_core.settings import Settings

Z95 = 1.96
AHEAD = 28
# Below this many cases in a week, chance alone moves R by a third or more.
FEW_CASES = 10


@dataclass
class Fit:
    """Daily series shaped like the counts, NaN where undefined.

    `series` holds beta, gamma, r, r_low and r_high, and may hold more: beta_low, beta_high,
    gamma_low and gamma_high are drawn as bands; fitted_active, fitted_removed (each with _low
    and _high) and exposed are drawn over the counts; force is the new cases for each active case, where
    that is not beta itself.
    """

    series: dict[str, Array]
    reasons: dict[str, str] = field(default_factory=dict)  # why a region has no estimate at all
    notes: list[Note] = field(default_factory=list)
    ahead: dict[str, Array] = field(default_factory=dict)  # series for AHEAD days after the last report


@dataclass(frozen=True)
class Method:
    label: str
    note: str  # one line: what it assumes and when to prefer it
    options: tuple[str, ...]  # the settings it reads; with "window" it is always given a number
    fit: Callable[[Counts, Settings], Fit]
    slow: bool = False  # too slow to run on regions that are not shown
    shortfall: str = ""  # why a day with active cases may have no estimate


def region_generator(seed: int, region: str) -> np.random.Generator:
    """Random numbers that do not depend on which other regions are selected."""
    return np.random.default_rng([seed, zlib.crc32(region.encode())])
