"""Imported cases, estimated from travel between regions, after the rejoinder of Sun et al. (2020)."""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, change, divide, interpolate, lag
from vsir_core.counts.prepare import prepare_counts
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.flows import Flows
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError

_ESTIMATED_TEXT = "Imported cases are estimated from travel, and are not counted as local transmission."
# Until this many infected travellers were expected where imports are reported, all are taken to be detected.
_MIN_TRAVELLERS_TO_CALIBRATE = 20


def with_estimated_imports(dataset: Dataset, duration: float) -> Dataset:
    """Estimate the imported cases of the regions that report none.

    Each route brings its travellers times its origin's prevalence on the day before. Regions that report their imports
    keep them, and the share of infected travellers that they detect is applied to the others.

    Parameters
    ----------
    dataset
        The counts. Without a table of travel they are returned as they are.
    duration
        The infectious duration D, in days, for origins whose active cases have to be inferred.

    Returns
    -------
    Dataset
        With `imported` estimated afresh, and a note, for each such region that infected travellers reach. No day has
        more imports than new cases.
    """
    flows = dataset.flows
    if not flows:
        return dataset
    arriving = _infected_travellers(dataset, flows, duration)
    receives_cases = arriving.any(axis=-1)
    reports_imports = np.isfinite(dataset.imported).any(axis=-1) & ~np.isin(dataset.regions, flows.estimated)

    calibrating = receives_cases & reports_imports
    detected_share = _detected_share(dataset.imported[calibrating], arriving[calibrating])
    incidence = np.maximum(np.nan_to_num(change(interpolate(dataset.confirmed))), 0)
    daily_imports = np.minimum(detected_share * arriving, incidence)
    cumulative_imports = np.where(np.isnan(dataset.confirmed), np.nan, daily_imports.cumsum(axis=-1))

    is_estimated = receives_cases & ~reports_imports
    regions = [dataset.regions[row] for row in np.flatnonzero(is_estimated)]
    notes = [Note(region, "travel", _ESTIMATED_TEXT) for region in regions]
    # The imports may have been estimated before, at another D, so nothing is listed twice.
    return replace(
        dataset,
        imported=np.where(is_estimated[:, None], cumulative_imports, dataset.imported),
        flows=replace(flows, estimated=tuple(dict.fromkeys([*flows.estimated, *regions]))),
        notes=tuple(dict.fromkeys([*dataset.notes, *notes])),
    )


def import_share_from(dataset: Dataset, origin: str, duration: float) -> Array:
    """Find how much of each region's imports comes from one origin.

    Parameters
    ----------
    dataset
        The counts, with a table of travel.
    origin
        A region.
    duration
        The infectious duration D, in days, for origins whose active cases have to be inferred.

    Returns
    -------
    Array
        The share of each day's infected travellers, shaped (regions, days). It is 0 where none arrive.

    Raises
    ------
    InputError
        If the dataset has no table of travel.
    """
    if not dataset.flows:
        raise InputError("This scenario needs a table of travel between the regions.")
    from_origin = _infected_travellers(dataset, dataset.flows, duration, origin)
    from_everywhere = _infected_travellers(dataset, dataset.flows, duration)
    return divide(from_origin, from_everywhere, fill=0)


def _infected_travellers(dataset: Dataset, flows: Flows, duration: float, origin: str | None = None) -> Array:
    """The active cases expected to arrive each day, from everywhere or from one origin, shaped (regions, days)."""
    active = prepare_counts(dataset, duration).active
    prevalence = np.nan_to_num(lag(active) / dataset.population[:, None])

    row_of_place = np.array([dataset.rows[place] for place in flows.places])
    origin_rows = row_of_place[flows.origin]
    destination_rows = row_of_place[flows.destination]

    # On each day the routes of the table's last date so far are in force, or before that those of its first.
    table_dates = np.unique(flows.since)
    ordinal_days = dataset.start.toordinal() + np.arange(dataset.days)
    last_so_far = np.searchsorted(table_dates, ordinal_days, side="right") - 1
    date_in_force = table_dates[np.maximum(last_so_far, 0)]

    arriving = np.zeros(prevalence.shape)
    for table_date in np.unique(date_in_force):
        days = np.flatnonzero(date_in_force == table_date)
        routes = np.flatnonzero(flows.since == table_date)
        if origin:
            routes = routes[origin_rows[routes] == dataset.rows[origin]]
        infected = flows.travellers[routes, None] * prevalence[origin_rows[routes, None], days]
        np.add.at(arriving, (destination_rows[routes, None], days), infected)
    return arriving


def _detected_share(reported_imports: Array, arriving: Array) -> Array:
    """The imports reported so far for each infected traveller expected, over all these regions, shaped (days,)."""
    detected = np.nansum(change(interpolate(reported_imports)), axis=0).cumsum()
    expected = arriving.sum(axis=0).cumsum()
    return np.where(expected >= _MIN_TRAVELLERS_TO_CALIBRATE, divide(detected, expected), 1)
