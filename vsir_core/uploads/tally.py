"""A dataset as JSON. This is all that the server keeps of a line list once its reading is confirmed."""

from datetime import date
from typing import Any

import numpy as np
import orjson

from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.arrivals import FIELDS, Arrivals
from vsir_core.datasets.dataset import MEASURES, Dataset, Note


def _sparse(totals: Array) -> dict[str, Any] | None:
    """The days with a report, and each new count as its region, its day and its size."""
    if np.isnan(totals).all():
        return None
    new = np.diff(np.nan_to_num(carry_forward(totals)), prepend=0)
    rows, days = np.nonzero(new)
    reported = np.flatnonzero(np.isfinite(totals).any(axis=0))
    return {
        "reported": reported.tolist(),
        "region": rows.tolist(),
        "day": days.tolist(),
        "new": new[rows, days].tolist(),
    }


def _dense(sparse: dict[str, Any] | None, shape: tuple[int, int]) -> Array:
    new, totals = np.zeros(shape), np.full(shape, np.nan)
    if sparse:
        new[sparse["region"], sparse["day"]] = sparse["new"]
        totals[:, sparse["reported"]] = new.cumsum(axis=-1)[:, sparse["reported"]]
    return totals


def to_tally(dataset: Dataset) -> bytes:
    """A note loses its question, which can no longer be answered."""
    notes = [[note.region, note.kind, note.question.cause if note.question else note.text] for note in dataset.notes]
    labels = {"name": dataset.name, "regions": dataset.regions, "start": dataset.start, "days": dataset.days}
    measures = {measure: _sparse(getattr(dataset, measure)) for measure in MEASURES}
    arrivals = dataset.arrivals and {name: getattr(dataset.arrivals, name).tolist() for name in FIELDS}
    timing = {"dated_by": dataset.dated_by, "arrivals": arrivals}
    return orjson.dumps({**labels, "population": dataset.population.tolist(), "notes": notes, **measures, **timing})


def from_tally(content: bytes) -> Dataset:
    tally = orjson.loads(content)
    shape = len(tally["regions"]), tally["days"]
    confirmed, recovered, deaths, imported = (_dense(tally[measure], shape) for measure in MEASURES)
    return Dataset(
        tally["name"],
        tuple(tally["regions"]),
        date.fromisoformat(tally["start"]),
        confirmed,
        recovered,
        deaths,
        imported,
        np.array(tally["population"], dtype=float),
        notes=tuple(Note(*note) for note in tally["notes"]),
        source=tally["name"],
        from_new_counts=True,
        dated_by=tally["dated_by"],
        arrivals=tally["arrivals"] and Arrivals.joined([[tally["arrivals"][name] for name in FIELDS]]),
    )
