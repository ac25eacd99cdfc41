"""What every estimator takes and gives.

To add an estimator:

1. Write a module in `methods/` with a function `fit(counts, settings)` that returns a `Fit`, and a `METHOD`
   that describes it. `methods/poisson.py` is a short example.
2. Give it a name in `registry.REGISTRY`, and add that name to `settings.METHODS`, in the same place.
3. Describe it under "Estimators" in docs/methods.md.

The dashboard, the command line and the library then offer it, and tests/estimators/test_methods.py checks that
it gives every built-in region an estimate or a reason.
"""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.notes import Note
from vsir_core.settings import Settings

# The standard errors on either side of an estimate in a 95% interval.
Z95 = 1.96
# How far past the last report a method's own projection reaches.
PROJECTION_DAYS = 28
# Below this many cases in a week, chance alone moves R by a third or more.
FEW_CASES = 10
# An R below this would be printed as 0.00.
VANISHING_R = 0.005
# What a series' name ends in for the estimate itself, and for the two ends of its 95% interval.
SUFFIXES = ("", "_low", "_high")


@dataclass
class Fit:
    """What a method found for a set of regions.

    Attributes
    ----------
    series
        Daily series by name, each shaped (regions, days) like the counts, and NaN where undefined. Rates are
        per day. Every method gives these five, and `undefined_series` supplies any that it does not estimate:

        - `r`, `r_low`, `r_high`: the reproduction number and its 95% interval.
        - `beta`, `gamma`: the infection rate and the removal rate.

        Any other series becomes a column of the detailed table. These have a further use:

        - `beta_low`, `beta_high`, `gamma_low`, `gamma_high` are drawn as bands.
        - `fitted_active`, `fitted_removed` (each with `_low` and `_high`) and `exposed` are drawn over the counts.
        - `force` is the new cases a day for each active case, where that is not beta itself. `r_effective` is
          this over gamma.
    reasons
        By region, a sentence that says why it has no estimate on any day. A method need not give one.
    notes
        What a reader should know about the fit.
    ahead
        The method's own projection, if it makes one: series for the days after each region's last report,
        shaped (regions, `PROJECTION_DAYS`).
    """

    series: dict[str, Array]
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    ahead: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """An estimator of R, and what the rest of the program needs to know about it.

    Attributes
    ----------
    label
        Its name in menus, figures and reports.
    note
        One line for the reader: what it assumes, and when to prefer it.
    options
        The fields of `Settings` that it reads. The sidebar shows their controls, and a slow method's results are
        cached under their values, so none may be left out. Four of them also ask for a step in `fitting`:

        - "recoveries": unless the user asks for reported recoveries, `fit` is called a second time with a
          `Pool`, whose active cases are those that count as infectious, and the two fits are blended. Both must
          hold `beta_low` and `beta_high`.
        - "imports": beta and R are scaled to the local share of new cases. A method that reads `counts.local`
          has done that itself, and leaves this out.
        - "duration" and "si_mean": the interval is widened by any uncertainty that the user gives for them.
    fit
        Takes the counts and the settings, in which `window` is always a number. The counts are unsmoothed, and NaN
        before a region's first case and after its last report. A large dataset comes in batches of regions, on
        two threads, so `fit` must change none of its inputs, and a region's result must not depend on the other
        regions. Take random numbers from `region_generator`.
    slow
        Whether it is too slow to run on regions that are not shown. It is then fitted and cached region by region.
    shortfall
        A sentence that says why a day with active cases may have no estimate. Without one, the reason given is
        that the window is not full.
    """

    label: str
    note: str
    options: tuple[str, ...]
    fit: Callable[[Counts, Settings], Fit]
    slow: bool = False
    shortfall: str = ""


def undefined_series(names: Iterable[str], shape: tuple[int, ...]) -> dict[str, Array]:
    """Series that are NaN on every day, for what a method does not estimate or has yet to fill in.

    Parameters
    ----------
    names
        The names of the series.
    shape
        The shape of each, usually (regions, days).

    Returns
    -------
    dict
        A separate array for each name.
    """
    return {name: np.full(shape, np.nan) for name in names}


def region_generator(seed: int, region: str) -> np.random.Generator:
    """Random numbers that do not depend on which other regions are selected.

    Parameters
    ----------
    seed
        The user's seed.
    region
        The region's name.

    Returns
    -------
    numpy.random.Generator
        A new generator, which gives the same draws whenever the seed and the name are the same.
    """
    return np.random.default_rng([seed, zlib.crc32(region.encode())])
