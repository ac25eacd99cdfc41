"""Cases that are missing from a place: those with no place yet, and those of a total's parts that have not reported."""

import numpy as np

from vsir_core.arrays import Array, Mask, divide
from vsir_core.counts.series import mean_of_known
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import REMAINDER, UNNAMED
from vsir_core.verdict.recent import Recent

# The share without a place has risen if it stands this far, and this many standard errors, above the earlier periods'.
_UNPLACED_RISE = 0.1
_UNPLACED_ERRORS = 2
_EARLIER_PERIODS = slice(-8, -2)
# A total lacks its parts if those that are silent usually hold this share of it.
_MISSING_SHARE = 0.05
_USUAL_PERIODS = 4


def is_unplaced(region: str) -> bool:
    """Tell whether a region stands for the cases that have no place, or no finer one."""
    return region == UNNAMED or region.endswith(REMAINDER)


def parts_of(dataset: Dataset, parent: str) -> list[int]:
    """List the rows of the regions within a place, or of all regions if it has no list. Totals are left out."""
    within = dataset.groups.get(f"Within {parent}") or dataset.regions
    totals = set(dataset.totals)
    return [dataset.rows[region] for region in within if region in dataset.rows and region not in totals]


def placed_shares(recent: Recent) -> Array:
    """Find the regions beside which ever more cases have no place.

    Parameters
    ----------
    recent
        Counts.

    Returns
    -------
    Array
        For those regions, and for the one that holds such cases, the share of each week's or month's cases that has
        a place. NaN for all others. It is shaped (regions, weeks or months).
    """
    dataset = recent.dataset
    cases = np.maximum(recent.by_unit(recent.reported), 0)
    shares = np.full(cases.shape, np.nan)
    for region in filter(is_unplaced, dataset.regions):
        row = dataset.rows[region]
        family = sorted({row, *parts_of(dataset, region.removesuffix(REMAINDER))})
        unplaced, total = cases[row], cases[family].sum(axis=0)
        earlier_total = total[_EARLIER_PERIODS].sum()
        if not total[-1] or not earlier_total:
            continue
        earlier_share = unplaced[_EARLIER_PERIODS].sum() / earlier_total
        rise = unplaced[-1] / total[-1] - earlier_share
        sd = np.sqrt(earlier_share * (1 - earlier_share) * (1 / total[-1] + 1 / earlier_total))
        if rise > max(_UNPLACED_RISE, _UNPLACED_ERRORS * sd):
            shares[family] = 1 - divide(unplaced, total, fill=0)
    return shares


def lacking_parts(recent: Recent, silent: Mask) -> Mask:
    """Find the last periods of totals that are low because some of their parts have not reported.

    Parameters
    ----------
    recent
        Counts.
    silent
        The periods after each region's last usable report, shaped (regions, periods).

    Returns
    -------
    Mask
        True on those periods, in the same shape.
    """
    dataset = recent.dataset
    lacking = np.zeros(silent.shape, dtype=bool)
    if not dataset.totals:
        return lacking
    span = _USUAL_PERIODS * recent.step
    usual = np.nan_to_num(mean_of_known(np.where(silent, np.nan, recent.reported)[:, -span:]))
    for total in dataset.totals:
        row, parts = dataset.rows[total], parts_of(dataset, total)
        missing = (usual[parts] * silent[parts]).sum(axis=0)
        # A total that still holds the silent parts' cases is whole.
        beyond_parts = recent.reported[row] - np.nansum(recent.reported[parts], axis=0)
        lacking[row] = (missing > _MISSING_SHARE * usual[parts].sum()) & (beyond_parts < missing / 2)
    return lacking
