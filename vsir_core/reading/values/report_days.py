"""The second date of a table or a line list: the day on which each case became known."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.subjects import Measure
from vsir_core.reading.cells.dates import readings
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.formats.files import File
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS, kind_of_steps
from vsir_core.reading.roles.timeline import date_columns
from vsir_core.reading.values.records import Records

_DATE_IN_NAME = re.compile(r"[ _.-]*(\d{4}[-_.]?\d\d[-_.]?\d\d)")
_MIN_REPORTS_PER_DATE = 1.2
_RECENT_DAYS = 28
_MIN_RECENT_CASES = 50
_GOLDEN = (5**0.5 - 1) / 2


def report_column(table: Table, choices: Choices) -> int | None:
    """In a table of counts: a date of report or of a version, several of which go with one other date."""
    if name := choices.columns.get("reported"):
        return None if name == NO_COLUMN else table.column(name, "reported")
    named = table.lookup(choices.columns["date"]) if "date" in choices.columns else None
    columns = [column for column in date_columns(table) if column != named]
    versions = [column for column in columns if table.meanings[column].has("version")]
    reports = [column for column in columns if table.meanings[column].has("report")]
    if named is not None and table.meanings[named].has("report"):
        reports = []
    reported = next(iter(versions or reports), None)
    dated = next((column for column in columns if column != reported), None) if named is None else named
    if reported is None or dated is None:
        return None
    cells = table.cells[:SAMPLED_ROWS]
    reports_per_date = count_distinct(cells[:, dated], cells[:, reported]) / count_distinct(cells[:, dated])
    return reported if reports_per_date > _MIN_REPORTS_PER_DATE else None


def as_increments(records: Records, header: str, choices: Choices) -> Records:
    """Turn records that have days of report into the cases that each report added.

    Parameters
    ----------
    records
        Each holds the cases that its report added, or else that version's whole count for its day.
    header
        That of the days of report.
    choices
        They may say whether the counts are running totals.

    Returns
    -------
    Records
        Tallies. Of shares and levels, which cannot be added, only the newest version of each is kept.
    """
    assert records.known is not None
    records = records.take(np.lexsort((records.known, records.day, records.group, records.place)))
    rows = pd.DataFrame({name: getattr(records, name) for name in ("place", "group", "day", "known", "value")})
    series_and_day = ["place", "group", "day"]
    if records.measure is not Measure.COUNT:
        return replace(records.take(~rows.duplicated(series_and_day, keep="last").to_numpy()), known=None)

    revisions = rows.groupby(series_and_day)["value"].diff().dropna()
    # Late cases dwindle with the delay, while a day's whole count hardly ever falls.
    only_grow = len(revisions) > 20 and (revisions < 0).mean() < 0.1 < (revisions > 0).mean()
    in_versions = bool(meaning(header).has("version") or only_grow)
    if in_versions:
        steps = rows.groupby(["place", "group", "known"])["value"].diff()
        moved = (steps.fillna(0) != 0).to_numpy()
        evident = kind_of_steps(steps.to_numpy()[moved], rows["value"].to_numpy()[moved])
        if (choices.counts or meaning(records.wording).kind or evident) == "cumulative":
            rows["value"] = steps.fillna(rows["value"])
        rows["value"] = rows["value"].fillna(0)
        rows["value"] = rows.groupby(series_and_day)["value"].diff().fillna(rows["value"])
    return replace(records, value=rows["value"].fillna(0).to_numpy(), is_tally=True, in_versions=in_versions)


def placed_by_report(days: Array, known: Array) -> Array:
    """Days for the cases that have only a report, from the delays of those reported in the weeks up to it."""
    dated = np.flatnonzero(np.isfinite(days + known))
    dated = dated[np.argsort(known[dated], kind="stable")]
    reports = known[dated]
    delays = reports - days[dated]

    placed = np.full(len(days), np.nan)
    undated = np.flatnonzero(np.isnan(days) & np.isfinite(known))
    for _, of_one_report in pd.Series(undated).groupby(known[undated]):
        cases = of_one_report.to_numpy()
        day = known[cases[0]]
        end = int(np.searchsorted(reports, day, side="right"))
        start = int(np.searchsorted(reports, day - _RECENT_DAYS))
        recent = delays[min(start, max(end - _MIN_RECENT_CASES, 0)) : end]
        # Evenly spread levels, in place of chance, give the same days at every reading.
        levels = (day + np.arange(len(cases))) * _GOLDEN % 1
        placed[cases] = day - (np.quantile(recent, levels, method="lower") if len(recent) else 0)
    return placed


def dated_by_name(files: Sequence[File]) -> list[tuple[date, File]]:
    """Files whose names differ only by a date, the earliest first and under the name that they share."""
    days = [_day_in_name(file.name) for file in files]
    names = {_DATE_IN_NAME.sub("", file.name, count=1).lstrip(" _-") for file in files}
    if len(files) < 2 or len(names) > 1 or np.isnan(days).any() or len(set(days)) < len(files):
        return []
    name = names.pop()
    if not name or name.startswith("."):
        name = f"cases{name}"
    return [(date.fromordinal(int(days[index])), File(name, files[index].content)) for index in np.argsort(days)]


def _day_in_name(name: str) -> float:
    found = _DATE_IN_NAME.search(name)
    return readings(re.sub(r"\D", "", found[1]))[0] if found else np.nan
