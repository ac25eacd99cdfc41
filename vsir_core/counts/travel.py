"""Imported cases, estimated from travel between regions (the rejoinder of Sun et al. 2020)."""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, change, divide, interpolate, lag
from vsir_core.counts.prepare import prepare
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.datasets.flows import Flows
from vsir_core.errors import InputError

_ESTIMATED = "Imported cases are estimated from travel, and are not counted as local transmission."
_FEWEST_TO_CALIBRATE = 20


def infected_travellers(dataset: Dataset, flows: Flows, duration: float, origin: str | None = None) -> Array:
    """The active cases expected to arrive each day, from everywhere or from one origin; shaped (regions, days)."""
    rows = np.array([dataset.rows[place] for place in flows.places])
    prevalence = np.nan_to_num(lag(prepare(dataset, duration).active) / dataset.population[:, None])
    dates, arriving = np.unique(flows.since), np.zeros(prevalence.shape)
    in_force = np.maximum(
        np.searchsorted(dates, dataset.start.toordinal() + np.arange(dataset.days), side="right") - 1, 0
    )
    wanted = rows[flows.origin] == dataset.rows[origin] if origin else True
    for place in np.unique(in_force):
        routes, days = (flows.since == dates[place]) & wanted, np.flatnonzero(in_force == place)
        carried = flows.travellers[routes, None] * prevalence[rows[flows.origin[routes], None], days]
        np.add.at(arriving, (rows[flows.destination[routes], None], days), carried)
    return arriving


def with_imports(dataset: Dataset, duration: float) -> Dataset:
    """Regions that report their imports keep them, and show the others what share of infected travellers is found."""
    if not (flows := dataset.flows):
        return dataset
    arriving = infected_travellers(dataset, flows, duration)
    reporting = np.isfinite(dataset.imported).any(axis=-1) & ~np.isin(dataset.regions, flows.estimated)
    known = reporting & arriving.any(axis=-1)
    found, due = (
        np.nansum(change(interpolate(dataset.imported[known])), axis=0).cumsum(),
        arriving[known].sum(axis=0).cumsum(),
    )
    detected = np.where(due >= _FEWEST_TO_CALIBRATE, divide(found, due), 1)
    new = np.maximum(np.nan_to_num(change(interpolate(dataset.confirmed))), 0)
    imports = np.where(np.isnan(dataset.confirmed), np.nan, np.minimum(detected * arriving, new).cumsum(axis=-1))

    estimated = ~reporting & arriving.any(axis=-1)
    regions = tuple(dataset.regions[row] for row in np.flatnonzero(estimated))
    return replace(
        dataset,
        imported=np.where(estimated[:, None], imports, dataset.imported),
        flows=replace(flows, estimated=tuple(dict.fromkeys([*flows.estimated, *regions]))),
        notes=tuple(dict.fromkeys([*dataset.notes, *(Note(region, "travel", _ESTIMATED) for region in regions)])),
    )


def share_from(dataset: Dataset, origin: str, duration: float) -> Array:
    """Of each region's imports on each day, the share that comes from one origin."""
    if not dataset.flows:
        raise InputError("This scenario needs a table of travel between the regions.")
    own, every = (infected_travellers(dataset, dataset.flows, duration, one) for one in (origin, None))
    return divide(own, every, 0)
