"""What a reader of the results should know about each region's counts."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Mask, change, divide, interpolate, lag, window_sum
from vsir_core.counts.gaps import restore_lost
from vsir_core.counts.prepare import Counts
from vsir_core.counts.recoveries import FAULTS
from vsir_core.counts.spikes import likely_spikes
from vsir_core.datasets.dataset import Note

LABELS = {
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
RHYTHM_WEEKS = 6


def weekly_rhythm(new: Array) -> Mask:
    """Whether the weekday explains most of the recent scatter around the weekly mean."""
    mean = lag(window_sum(new, 7), -3) / 7
    share = divide(new, np.where(mean >= 5, mean, np.nan))[:, :-3]
    weeks = min(RHYTHM_WEEKS, share.shape[-1] // 7)
    if weeks < 3:
        return np.zeros(len(new), dtype=bool)
    share = share[:, -7 * weeks :].reshape(len(new), weeks, 7)
    whole = ~np.isnan(share).any(axis=-1, keepdims=True)
    count = whole.sum(axis=(1, 2)).astype(float)
    offset = np.where(whole, share - 1, 0)
    between = (divide(offset.sum(axis=1), count[:, None], 0) ** 2).mean(axis=-1)
    within = divide((offset**2).sum(axis=1).mean(axis=-1), count, 0) - between
    # An F ratio above 4 is rare by chance, and a swing under 10% is not worth a warning.
    return np.asarray((count >= 3) & (between * (count - 1) > 4 * within) & (between > 0.1**2))


def _listed(dates: tuple[date, ...]) -> str:
    shown = ", ".join(str(day) for day in dates[:3])
    return shown if len(dates) <= 3 else f"{shown} and {len(dates) - 3} more days"


def quality_notes(counts: Counts) -> list[Note]:
    """The reader's notes, then each region's."""
    return [*counts.dataset.notes, *sorted(_notes(counts), key=lambda n: counts.dataset.rows[n.region or ""])]


def _notes(counts: Counts) -> Iterator[Note]:
    dataset = counts.dataset
    spread = np.zeros(counts.reported.shape, dtype=bool)
    for region, day in dataset.spikes:
        spread[dataset.rows[region], dataset.index_of(day)] = True
    daily = ~counts.sparse[:, None]
    removals = change(counts.removed)
    excess = dataset.recovered + np.nan_to_num(dataset.deaths) > dataset.confirmed
    on_days = {
        "filled": (
            ~counts.reported & ~np.isnan(counts.confirmed) & daily,
            "No report on {}; filled in between the reports on either side.",
        ),
        "revision": (
            (change(interpolate(dataset.confirmed)) < 0) & counts.reported,
            "The total was revised down on {}.",
        ),
        "spike": (
            likely_spikes(counts.new) & daily & ~spread,
            "Unusually many cases on {}. If that was a backlog, spread it over the days before.",
        ),
        "lost": (
            restore_lost(dataset)[1],
            "The gap before {} seems to have lost its cases. They are estimated from the reports around it.",
        ),
        "batch": (
            likely_spikes(removals) & (removals > lag(counts.active) / 4) & daily & ~counts.inferred,
            "Over a quarter of the active cases were closed at once on {}. R is unreliable for a window after that.",
        ),
        "spread": (spread, "The reporting spike of {} is spread over the week that ends on it."),
        "excess": (
            excess & ~counts.inferred,
            "Recovered plus deaths exceed confirmed cases on {}; active cases are taken as 0.",
        ),
    }
    calendar = dataset.dates.date
    for kind, (days, text) in on_days.items():
        for row in np.flatnonzero(days.any(axis=-1)):
            dates = tuple(calendar[days[row]])
            yield Note(dataset.regions[row], kind, text.format(_listed(dates)), dates)
    for row in np.flatnonzero(counts.inferred.any(axis=-1)):
        whole = counts.inferred[row].sum() >= counts.length[row] - 1
        dates = () if whole else tuple(calendar[counts.inferred[row]])
        when = f" on {len(dates)} days from {dates[0]} to {dates[-1]}" if len(dates) > 1 else ""
        when = f" on {dates[0]}" if len(dates) == 1 else when
        text = f"so active cases are inferred from D{when}, and gamma is then an assumption."
        yield Note(dataset.regions[row], "inferred", f"{FAULTS[counts.recovery_fault[row]]}, {text}", dates)
    for row in np.flatnonzero(counts.earlier):
        text = "The counts start mid-outbreak, so the cases then active are estimated from the first two weeks."
        yield Note(dataset.regions[row], "start", text, tuple(calendar[counts.first[row] :][:1]))
    for row in np.flatnonzero(counts.sparse):
        text = "Not reported daily. Each report is spread over its days, and intervals allow for that."
        yield Note(dataset.regions[row], "sparse", text)
    for row in np.flatnonzero(weekly_rhythm(counts.new) & ~counts.sparse):
        text = "Reports follow a weekly rhythm, so single days mislead. Judge by whole weeks."
        yield Note(dataset.regions[row], "rhythm", text)
