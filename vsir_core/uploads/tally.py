"""A dataset as JSON. This is all that the server keeps of a line list once its reading is confirmed."""

from datetime import date
from typing import Any

import numpy as np
import orjson

from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.arrivals import ARRIVAL_FIELDS, Arrivals
from vsir_core.datasets.dataset import MEASURES, Dataset
from vsir_core.datasets.notes import Note


def to_tally(dataset: Dataset) -> bytes:
    """Write the counts of a line list as JSON.

    Parameters
    ----------
    dataset
        The counts by region and day. All regions must have been reported on the same days, as in a line list.

    Returns
    -------
    bytes
        The content of counts.json. A note loses its question, which can no longer be answered.
    """
    notes = []
    for note in dataset.notes:
        text = note.question.cause if note.question else note.text
        notes.append([note.region, note.kind, text])

    arrivals = None
    if dataset.arrivals:
        arrivals = {name: getattr(dataset.arrivals, name).tolist() for name in ARRIVAL_FIELDS}

    measures = {measure: _to_sparse_incidence(getattr(dataset, measure)) for measure in MEASURES}
    tally = {
        "name": dataset.name,
        "regions": dataset.regions,
        "start": dataset.start,
        "days": dataset.days,
        "population": dataset.population.tolist(),
        "notes": notes,
        **measures,
        "dated_by": dataset.dated_by,
        "arrivals": arrivals,
    }
    return orjson.dumps(tally)


def from_tally(content: bytes) -> Dataset:
    """Read what `to_tally` wrote.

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


def _to_sparse_incidence(cumulative: Array) -> dict[str, Any] | None:
    """List the days with a report, and the region, day and size of each new count that is not zero.

    `cumulative` is shaped (regions, days). A measure that was never reported gives None.
    """
    if np.isnan(cumulative).all():
        return None
    filled = np.nan_to_num(carry_forward(cumulative))
    incidence = np.diff(filled, prepend=0)
    regions, days = np.nonzero(incidence)
    reported_days = np.flatnonzero(np.isfinite(cumulative).any(axis=0))
    return {
        "reported": reported_days.tolist(),
        "region": regions.tolist(),
        "day": days.tolist(),
        "new": incidence[regions, days].tolist(),
    }


def _to_cumulative(sparse: dict[str, Any] | None, shape: tuple[int, int]) -> Array:
    """Rebuild the cumulative counts, shaped (regions, days), with NaN on the days without a report."""
    cumulative = np.full(shape, np.nan)
    if not sparse:
        return cumulative
    incidence = np.zeros(shape)
    incidence[sparse["region"], sparse["day"]] = sparse["new"]
    reported_days = sparse["reported"]
    cumulative[:, reported_days] = incidence.cumsum(axis=-1)[:, reported_days]
    return cumulative
