"""What a reader of the results should know about each region's counts."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from vsir_core.arrays import Mask, change, interpolate, lag
from vsir_core.counts.gaps import restore_lost_cases
from vsir_core.counts.prepare import Counts
from vsir_core.counts.recoveries import RECOVERY_FAULTS
from vsir_core.counts.reporting_pattern import has_weekly_rhythm
from vsir_core.counts.spikes import likely_spikes
from vsir_core.datasets.notes import Note

# A few words for each kind of note, where there is no room for its text.
NOTE_LABELS = {
    "filled": "filled days",
    "sparse": "not reported daily",
    "revision": "revised down",
    "spike": "possible spike",
    "spread": "spike spread",
    "inferred": "recoveries inferred",
    "excess": "removals exceed cases",
    "rhythm": "weekly rhythm",
    "lost": "cases lost in a gap",
    "prior": "prior decides R",
    "start": "starts mid-outbreak",
    "batch": "batch of recoveries",
    "doubled": "doubled dates",
    "spelling": "two spellings",
    "text": "text in counts",
    "rates": "not whole numbers",
    "negative": "negative totals",
    "total": "total of the others",
    "travel": "imports estimated",
    "incomplete": "incomplete: last days left out",
    "nowcast": "incomplete: nowcast",
    "reading": "see the data notes",
}

# The notes about particular days, in the order in which a region gets them.
_DATED_TEXTS = {
    "filled": "No report on {dates}; filled in between the reports on either side.",
    "revision": "The total was revised down on {dates}.",
    "spike": "Unusually many cases on {dates}. If that was a backlog, spread it over the days before.",
    "lost": "The gap before {dates} seems to have lost its cases. They are estimated from the reports around it.",
    "batch": (
        "Over a quarter of the active cases were closed at once on {dates}. R is unreliable for a window after that."
    ),
    "spread": "The reporting spike of {dates} is spread over the week that ends on it.",
    "excess": "Recovered plus deaths exceed confirmed cases on {dates}; active cases are taken as 0.",
}
_MID_OUTBREAK_TEXT = "The counts start mid-outbreak, so the cases then active are estimated from the first two weeks."
_SPARSE_TEXT = "Not reported daily. Each report is spread over its days, and intervals allow for that."
_RHYTHM_TEXT = "Reports follow a weekly rhythm, so single days mislead. Judge by whole weeks."

_MAX_DATES_LISTED = 3
_BATCH_SHARE_OF_ACTIVE = 0.25


def quality_notes(counts: Counts) -> list[Note]:
    """List what was corrected in the counts, and what looks wrong with them.

    Parameters
    ----------
    counts
        The prepared series.

    Returns
    -------
    list of Note
        The notes that the dataset already has, and then those of each region in turn.
    """
    dataset = counts.dataset
    calendar = dataset.dates.date
    notes = [
        *_notes_on_days(counts, calendar),
        *_notes_on_inferred_recoveries(counts, calendar),
        *_notes_on_series(counts),
    ]
    notes.sort(key=lambda note: dataset.rows[note.region or ""])
    return [*dataset.notes, *notes]


def _flagged_days(counts: Counts) -> dict[str, Mask]:
    """For each kind in _DATED_TEXTS, the days that get its note, shaped (regions, days)."""
    dataset = counts.dataset
    reported_daily = ~counts.sparse[:, None]

    spread = np.zeros(counts.reported.shape, dtype=bool)
    for region, day in dataset.spikes:
        spread[dataset.rows[region], dataset.index_of(day)] = True

    removals = change(counts.removed)
    removal_batch = likely_spikes(removals) & (removals > _BATCH_SHARE_OF_ACTIVE * lag(counts.active))
    closed_exceed_cases = dataset.recovered + np.nan_to_num(dataset.deaths) > dataset.confirmed
    total_fell = change(interpolate(dataset.confirmed)) < 0
    return {
        "filled": ~counts.reported & ~np.isnan(counts.confirmed) & reported_daily,
        "revision": total_fell & counts.reported,
        "spike": likely_spikes(counts.new) & reported_daily & ~spread,
        "lost": restore_lost_cases(dataset).ends_lossy_gap,
        "batch": removal_batch & reported_daily & ~counts.inferred,
        "spread": spread,
        "excess": closed_exceed_cases & ~counts.inferred,
    }


def _notes_on_days(counts: Counts, calendar: np.ndarray) -> Iterator[Note]:
    flagged_days = _flagged_days(counts)
    for kind, text in _DATED_TEXTS.items():
        flagged = flagged_days[kind]
        for row in np.flatnonzero(flagged.any(axis=-1)):
            dates = tuple(calendar[flagged[row]])
            yield Note(counts.regions[row], kind, text.format(dates=_list_dates(dates)), dates)


def _notes_on_inferred_recoveries(counts: Counts, calendar: np.ndarray) -> Iterator[Note]:
    for row in np.flatnonzero(counts.inferred.any(axis=-1)):
        throughout = counts.inferred[row].sum() >= counts.length[row] - 1
        dates = () if throughout else tuple(calendar[counts.inferred[row]])
        cause = RECOVERY_FAULTS[counts.recovery_fault[row]]
        text = f"{cause}, so active cases are inferred from D{_span_of(dates)}, and gamma is then an assumption."
        yield Note(counts.regions[row], "inferred", text, dates)


def _notes_on_series(counts: Counts) -> Iterator[Note]:
    for row in np.flatnonzero(counts.initial_active):
        first_date = counts.dataset.date_of(counts.first[row])
        yield Note(counts.regions[row], "start", _MID_OUTBREAK_TEXT, (first_date,))
    for row in np.flatnonzero(counts.sparse):
        yield Note(counts.regions[row], "sparse", _SPARSE_TEXT)
    for row in np.flatnonzero(has_weekly_rhythm(counts.new) & ~counts.sparse):
        yield Note(counts.regions[row], "rhythm", _RHYTHM_TEXT)


def _list_dates(dates: tuple[date, ...]) -> str:
    listed = ", ".join(str(day) for day in dates[:_MAX_DATES_LISTED])
    if len(dates) <= _MAX_DATES_LISTED:
        return listed
    return f"{listed} and {len(dates) - _MAX_DATES_LISTED} more days"


def _span_of(dates: tuple[date, ...]) -> str:
    """A phrase to append, such as " on 2020-02-19", or nothing without dates."""
    if not dates:
        return ""
    if len(dates) == 1:
        return f" on {dates[0]}"
    return f" on {len(dates)} days from {dates[0]} to {dates[-1]}"
