"""Records to cumulative daily series: repeats, cumulative or new, absent rows, and parts."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Mask, carry_forward, lag, last_true_day, next_true_day
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, asking_note, either
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbered_periods import MONTH, WEEK, spacing
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.limits import MAX_YEARS
from vsir_core.reading.records import moving_sums
from vsir_core.reading.roles.evidence import is_moving_sum, kind_of_steps
from vsir_core.reading.sheets import Records

# A day without a row may be a zero only between counts this small.
_SMALL = 10
_TESTED_SERIES = 200
_ABSENT = {"zero": "zero cases", "missing": "no report"}


@dataclass(frozen=True)
class Frame:
    """The regions and days that all measures share."""

    regions: tuple[str, ...]
    first: int
    days: int
    limit: int  # on series times days

    def check(self, series: int) -> None:
        if self.days > 366 * MAX_YEARS or series * self.days > self.limit:
            span = " to ".join(str(date.fromordinal(self.first + day)) for day in (0, self.days - 1))
            limits = f"{MAX_YEARS} years and {self.limit:,} region-days"
            cause = f"{series:,} series from {span} are over the limit of {limits}. Check the years of the dates,"
            raise ask(cause, "or keep fewer rows.", Remedy("where"), advice="or keep fewer rows with --where.")


def _steps(records: Records) -> tuple[Array, Array]:
    """Each change between two reports of one series, and the value that it started from."""
    known = np.flatnonzero(~np.isnan(records.value))[:300_000]
    known = known[np.lexsort((records.day[known], records.part[known], records.region[known]))]
    region, part, day, value = (x[known] for x in (records.region, records.part, np.floor(records.day), records.value))
    moved = (np.diff(region) == 0) & (np.diff(part) == 0) & (np.diff(day) > 0) & (np.diff(value) != 0)
    return np.diff(value)[moved], value[:-1][moved]


def evident_kind(records: Records) -> str | None:
    return kind_of_steps(*_steps(records))


def decide_kind(records: Records, choices: Choices, of_cases: str | None) -> str:
    """`of_cases` is the kind of the confirmed cases, which the other measures follow when in doubt."""
    said, evident = meaning(records.label), evident_kind(records)
    steps, _ = _steps(records)
    if of_cases:
        only_rises = len(steps) > 1 and (steps > 0).all() and len(records.value) >= 10
        totalled = only_rises or (said.has("total") and not choices.counts)
        return said.kind or evident or ("cumulative" if totalled else of_cases)
    if choices.counts:
        return choices.counts
    name = f'"{records.label}"' if records.label else "the table"
    if evident == "new" and said.has("cumulative", "total") and said.kind != "new":
        raise ask(
            f"{name} is called a total but often falls, as new or active cases do.",
            "Are these new cases or running totals, or does another column hold the confirmed cases?",
            Remedy("counts", options=("new", "cumulative")),
            Remedy("columns", "confirmed"),
            advice="Choose with {}, or name the confirmed cases with {}.",
        )
    # "New" may be part of a place's name or of a title, so it does not outweigh counts that never fall.
    loosely_new = (
        (said.unknown_count or said.has("total")) if said.kind == "new" else not said.kind and records.hint == "new"
    )
    if not (loosely_new and evident == "cumulative" and not (said.has("confirmed", "total") and not said.kind)):
        if kind := said.kind or evident:
            return kind
        rising = (steps < 0).sum() <= max(1, 0.2 * len(steps))
        if (rising and said.has("confirmed", "total")) or not np.nansum(np.abs(records.value)):
            return "cumulative"
        if records.hint:
            return records.hint
    raise ask(f"{name} could hold running totals or new cases.", "Which are they?", either("counts"))


def _resolve_repeats(
    records: Records, slot: np.ndarray, kind: str, choices: Choices, notes: list[Note]
) -> tuple[np.ndarray, Array]:
    """One value for each slot, which is one series on one day."""
    repeated = np.bincount(slot)[slot] > 1
    if not repeated.any():
        return slot, records.value
    rows = pd.DataFrame({name: x[repeated] for name, x in vars(records).items() if isinstance(x, np.ndarray)})
    groups = rows.assign(slot=slot[repeated]).sort_values("day", kind="stable").groupby("slot")
    last, differing = groups.last(), int((groups["value"].nunique() > 1).sum())
    slots = len(slot) - len(rows) + len(last)
    in_parts = bool(records.part.any())
    # Among parts of new counts, frequent repeats are further bulletins of the same day.
    bulletins = in_parts and kind == "new" and differing > 0.02 * slots and last["day"].nunique() >= 10
    timed = (groups["day"].nunique() > 1).mean() > 0.5 and kind == "cumulative"
    if not (choices.duplicates or bulletins or timed) and differing > max(3, 0.2 * slots):
        example = f"{records.names[last['region'].iloc[0]]} on {date.fromordinal(int(last['day'].iloc[0]))}"
        raise ask(
            f"many dates have several rows with different counts, such as {example}.",
            "Does a column name the regions, should the rows be added up, or should the last be kept?",
            Remedy("columns", "region"),
            either("duplicates"),
            advice="Name the regions with {}, add the rows with --duplicates sum, "
            "or keep the last with --duplicates last.",
        )
    summed = choices.duplicates == "sum" or (bulletins and not choices.duplicates)
    for code, days in last.groupby("region")["day"]:
        dates = tuple(date.fromordinal(int(day)) for day in sorted(set(days)))
        more = f" and {len(dates) - 1} more days" if len(dates) > 1 else ""
        text = f"Several rows for {dates[0]}{more}; {'they are added up' if summed else 'the last is kept'}."
        notes.append(Note(records.names[int(str(code))], "doubled", text, dates))
    values = groups["value"].sum(min_count=1) if summed else last["value"]
    return np.r_[slot[~repeated], last.index], np.r_[records.value[~repeated], values]


def due_days(listed: np.ndarray, frame: Frame, last: int) -> tuple[Mask, str]:
    """The days on which a report is due, from the first of those listed on, and the period between two."""
    days, unit = np.arange(frame.days), spacing(frame.first + 1.0 * listed)
    due = (days >= listed[0]) & (days <= last)
    if unit == WEEK:
        due &= (days - listed[0]) % 7 == 0
    if unit == MONTH:
        following = np.array([date.fromordinal(frame.first + day + 1).day for day in range(frame.days)])
        due &= following == following[listed[0]]
    return due, unit or "day"


def _absent_days(new: Array, present: Mask, frame: Frame, choices: Choices, notes: list[Note]) -> Mask:
    """The days without a row that are read as zero."""
    listed = np.flatnonzero(present.any(axis=0))
    due, unit = due_days(listed, frame, listed[-1])
    absent = due & ~present & present.any(axis=-1, keepdims=True)
    inside = absent & (last_true_day(present) >= 0)
    if not inside.any():
        return absent & (choices.absent == "zero")
    after = np.take_along_axis(new, np.minimum(next_true_day(present), new.shape[-1] - 1), axis=-1)
    beside = np.fmin(carry_forward(new), after)[:, due][inside[:, due] & (lag(1.0 * present[:, due], 1, 0) > 0)]
    mostly_listed = np.median(np.diff(due.cumsum()[listed])) == 1
    omits_zeros = not (new == 0).any() and mostly_listed and (beside <= _SMALL).mean() >= 0.5
    zero = choices.absent == "zero" if choices.absent else bool(omits_zeros)
    taken, other = ("zero", "missing") if zero else ("missing", "zero")
    cause = f"A {unit} without a row is read as {_ABSENT[taken]}."
    asks, advice = f"Does it mean {_ABSENT[other]}?", f"If it means {_ABSENT[other]}, use {{}}."
    notes.append(asking_note(None, "absent", cause, asks, Remedy("absent", options=(other,)), advice))
    return absent & zero


def cumulative(records: Records, frame: Frame, kind: str, choices: Choices, notes: list[Note]) -> Array:
    """Shaped (regions, days), NaN on days without a report. `records.region` indexes the frame's regions."""
    split = records.part.any()
    series = combine_codes(records.region, records.part) if split else records.region
    size = int(series.max()) + 1
    frame.check(size)
    owner = np.zeros(size, dtype=np.intp) if split else np.arange(size)
    owner[series] = records.region
    slot = series * frame.days + (records.day.astype(np.int64) - frame.first)
    slot, value = _resolve_repeats(records, slot, kind, choices, notes)
    values, present = np.full((size, frame.days), np.nan), np.zeros((size, frame.days), dtype=bool)
    values.flat[slot], present.flat[slot] = value, True

    def by_region(parts: np.ndarray) -> Array:
        total = np.zeros((len(frame.regions), frame.days))
        if split:
            np.add.at(total, owner, parts)
        else:
            total[:size] = parts
        return total

    if records.suspect and kind == "new" and is_moving_sum(values[:_TESTED_SERIES]):
        raise moving_sums("the values move like", kind)
    if kind == "cumulative":
        for row in np.flatnonzero((values < 0).any(axis=-1)):
            notes.append(Note(frame.regions[owner[row]], "negative", "Negative totals are read as blank."))
        values[values < 0] = np.nan
        reported = by_region(~np.isnan(values)) > 0
        return np.where(reported, by_region(np.nan_to_num(carry_forward(values))), np.nan)
    new = by_region(np.nan_to_num(values))
    reported = by_region(~np.isnan(values)) > 0
    reported |= _absent_days(np.where(reported, new, np.nan), by_region(present) > 0, frame, choices, notes)
    return np.where(reported, np.cumsum(new, axis=-1), np.nan)


def tallied(records: Records, frame: Frame, cases: Records) -> Array:
    """As `cumulative`, from records that hold every case, so that a day or a period without one has none."""
    new, day = np.zeros((len(frame.regions), frame.days)), records.day.astype(np.int64) - frame.first
    np.add.at(new, (records.region[day < frame.days], day[day < frame.days]), records.value[day < frame.days])
    listed = np.unique(cases.day.astype(np.int64)) - frame.first
    due, unit = due_days(listed, frame, listed[-1] if cases.in_versions else frame.days - 1)
    # A handful of cases may well fall on one weekday by chance.
    by_chance = unit != "day" and not cases.value.sum() > 2 * len(listed) > 4
    early = (np.arange(frame.days) < listed[0]) & (unit == "day")
    return np.where(due | by_chance | early, np.cumsum(new, axis=-1), np.nan)
