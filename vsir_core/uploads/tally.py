"""counts.json, which is all that an upload of format 2 kept of a confirmed line list."""

from datetime import date
from typing import Any

import numpy as np
import orjson

from vsir_core.arrays import Array
from vsir_core.datasets.arrivals import ARRIVAL_FIELDS, Arrivals
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note


def from_tally(content: bytes) -> Dataset:
    """Read the counts of a line list.

    Parameters
    ----------
    content
        The content of counts.json.

    Returns
    -------
    Dataset
        The counts by region and day.
    """
    tally = orjson.loads(content)
    shape = (len(tally["regions"]), tally["days"])

    arrivals = None
    if tally["arrivals"]:
        columns = [tally["arrivals"][name] for name in ARRIVAL_FIELDS]
        arrivals = Arrivals.joined([columns])

    return Dataset(
        name=tally["name"],
        regions=tuple(tally["regions"]),
        start=date.fromisoformat(tally["start"]),
        confirmed=_to_cumulative(tally["confirmed"], shape),
        recovered=_to_cumulative(tally["recovered"], shape),
        deaths=_to_cumulative(tally["deaths"], shape),
        imported=_to_cumulative(tally["imported"], shape),
        population=np.array(tally["population"], dtype=float),
        notes=tuple(Note(*fields) for fields in tally["notes"]),
        source=tally["name"],
        from_new_counts=True,
        dated_by=tally["dated_by"],
        arrivals=arrivals,
    )


def _to_cumulative(sparse: dict[str, Any] | None, shape: tuple[int, int]) -> Array:
    """Rebuild the cumulative counts, shaped (regions, days), with NaN on the days without a report.

    `sparse` lists the days with a report, and the region, day and size of each new count that is not zero.
    """
    cumulative = np.full(shape, np.nan)
    if not sparse:
        return cumulative
    incidence = np.zeros(shape)
    incidence[sparse["region"], sparse["day"]] = sparse["new"]
    reported_days = sparse["reported"]
    cumulative[:, reported_days] = incidence.cumsum(axis=-1)[:, reported_days]
    return cumulative
