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
_RECENT_DAYS = 28
_GOLDEN = (5**0.5 - 1) / 2


def report_column(table: Table, choices: Choices) -> int | None:
    """In a table of counts: a date of report or of a version, several of which go with one other date."""
    if name := choices.columns.get("reported"):
        return None if name == NO_COLUMN else table.column(name, "reported")
    named, said = table.lookup(choices.columns.get("date", "\0")), table.meanings
    columns = [column for column in date_columns(table) if column != named]
    found = [c for c in columns if said[c].has("version")] or [c for c in columns if said[c].has("report")]
    others = [column for column in columns if column not in found[:1]] if named is None else [named]
    if (
        not found
        or not others
        or (named is not None and said[named].has("report") and not said[found[0]].has("version"))
    ):
        return None
    cells = table.cells[:SAMPLED_ROWS]
    return (
        found[0]
        if count_distinct(cells[:, others[0]], cells[:, found[0]]) > 1.2 * count_distinct(cells[:, others[0]])
        else None
    )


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
    reports, delays = known[dated], (known - days)[dated]
    placed, undated = np.full(len(days), np.nan), np.flatnonzero(np.isnan(days) & np.isfinite(known))
    for day, places in pd.Series(undated).groupby(known[undated]):
        last = np.searchsorted(reports, day, side="right")  # type: ignore[call-overload]
        recent = delays[min(np.searchsorted(reports, day - _RECENT_DAYS), max(last - 50, 0)) : last]  # type: ignore[operator]
        # Evenly spread levels, in place of chance, give the same days at every reading.
        levels = (known[places] + np.arange(len(places))) * _GOLDEN % 1
        placed[places] = known[places] - (np.quantile(recent, levels, method="lower") if len(recent) else 0)
    return placed


def dated_by_name(files: Sequence[File]) -> list[tuple[date, File]]:
    """Files whose names differ only by a date, the earliest first and under the name that they share."""
    days = [
        readings(re.sub(r"\D", "", found[1]))[0] if (found := _DATE_IN_NAME.search(file.name)) else np.nan
        for file in files
    ]
    names = {_DATE_IN_NAME.sub("", file.name, count=1).lstrip(" _-") for file in files}
    if len(names) > 1 or np.isnan(days).any() or not 1 < len(set(days)) == len(files):
        return []
    name = f"cases{min(names)}" if min(names).startswith(".") or not min(names) else min(names)
    return [(date.fromordinal(int(days[k])), File(name, files[k].content)) for k in np.argsort(days)]
