"""The artefacts that the trend leaves out, but that stay in the counts from which R and the outlook are made."""

from datetime import date
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.verdict.artefacts.screening import screen
from vsir_core.verdict.finding import Artefact
from vsir_core.verdict.recent import Recent

# What each does to the counts, the gravest first. The models allow for late reports and revisions themselves.
_CAUSES = {
    Artefact.FROZEN: "reports that seem to have stopped",
    Artefact.HOLIDAY: "a holiday dip in reports",
    Artefact.PARTS_MISSING: "places that have not reported yet",
    Artefact.UNPLACED: "cases that have no place yet",
    Artefact.SHORT: "a last period that may be incomplete",
    Artefact.BACKLOG: "a backlog of reports",
    Artefact.BATCH: "one report with many cases at once",
    Artefact.MORE_TESTS: "a rise in testing",
    Artefact.FEWER_TESTS: "a fall in testing",
}


class Distortion(NamedTuple):
    """What reporting has done to a region's latest counts.

    Attributes
    ----------
    artefact
        The gravest artefact among them.
    since
        The first day that any artefact touches.
    """

    artefact: Artefact
    since: date


def cause_of(artefact: Artefact) -> str:
    """Name an artefact that distorts the counts, as in "distorted by a backlog of reports"."""
    return _CAUSES[artefact]


def find_distortions(recent: Recent) -> dict[str, Distortion]:
    """Find the regions whose latest counts show reporting and not transmission.

    Parameters
    ----------
    recent
        The last periods of every region.

    Returns
    -------
    dict
        The distortion of each region that has one. Periods that were left out as incomplete distort nothing.
    """
    if not recent.is_count:
        return {}
    screened = screen(recent)
    first_days = np.r_[recent.ends[0], recent.ends[:-1] + 1]
    distortions: dict[str, Distortion] = {}
    for artefact in _CAUSES:
        for row in np.flatnonzero(screened.has(artefact) & screened.distorted.any(axis=-1)):
            since = date.fromordinal(first_days[screened.distorted[row].argmax()])
            distortions.setdefault(recent.dataset.regions[row], Distortion(artefact, since))
    return distortions


def distorted_r(estimates: DailyEstimates, distortions: dict[str, Distortion]) -> dict[str, Mask]:
    """Find the estimates of R that rest on distorted counts.

    Parameters
    ----------
    estimates
        The estimates.
    distortions
        As from `find_distortions`. They may be of more regions.

    Returns
    -------
    dict
        For each reason, as a sentence for the reader, where it holds, shaped (regions, days).
    """
    dataset = estimates.dataset
    # A method with no interval describes the whole outbreak, and not its last weeks.
    is_of_its_day = np.isfinite(estimates["r"]) & np.isfinite(estimates["r_high"])
    objections: dict[str, Mask] = {}
    for region, (artefact, since) in distortions.items():
        if region not in dataset.rows:
            continue
        reason = f"R would be distorted by {cause_of(artefact)}."
        if reason not in objections:
            objections[reason] = np.zeros_like(is_of_its_day)
        days = np.s_[dataset.rows[region], max(dataset.index_of(since), 0) :]
        objections[reason][days] = is_of_its_day[days]
    return objections
