"""The status table for a person at a terminal."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.reports.words.about_late_reports import incomplete_days_note
from vsir_core.reports.words.formatting import day_name, r_text, rise_chance_text, signed_percent
from vsir_core.reports.words.headlines import headline
from vsir_core.verdict.status import by_urgency, without_totals
from vsir_core.verdict.words import FALLING, RISING, WORDS

_MOST_ROWS = 35
_MOST_HEADLINES = 12
# Smaller levels and shares are shown to three figures, and larger ones whole.
_SMALLEST_WHOLE_VALUE = 100


class Summary(NamedTuple):
    """What is said of one disease beside the table."""

    headline: str
    late_reports_note: str
    urgency: int  # the place in WORDS of its most urgent verdict


def summarise(status: pd.DataFrame, dataset: Dataset) -> Summary:
    """Put one disease's status into words.

    Parameters
    ----------
    status
        The table from `Estimates.status`.
    dataset
        The counts that were estimated from.

    Returns
    -------
    Summary
        Sentences that name the disease and the group, where the data does.
    """
    subject = dataset.subject
    about = [name for name in (subject.disease, subject.group, subject.within) if name]
    opening = ", ".join([*about, day_name(status["date"].max())])
    late_reports_note = incomplete_days_note(status, dataset) or ""
    if late_reports_note and subject.disease:
        late_reports_note = f"{subject.disease}: {late_reports_note}"
    regions = without_totals(status, dataset)
    urgency = min(WORDS.index(verdict) for verdict in regions["verdict"])
    return Summary(f"{opening}: {headline(regions)}", late_reports_note, urgency)


def print_status(status: pd.DataFrame, summaries: Sequence[Summary]) -> None:
    """Print a headline for each disease, and a short table of the most urgent regions.

    Parameters
    ----------
    status
        The status table of every disease.
    summaries
        What `summarise` says of each. Of many, the most urgent are shown.
    """
    console = Console(highlight=False)
    shown = sorted(summaries, key=lambda summary: summary.urgency)[:_MOST_HEADLINES]
    for summary in shown:
        console.print(_literal_text(summary.headline, "bold"))
    if len(summaries) > len(shown):
        console.print(f"{len(summaries) - len(shown)} more diseases have no headline here. See one with --disease.")

    has_several_diseases = len(summaries) > 1
    console.print(_short_table(status, has_several_diseases))
    for summary in shown:
        if summary.late_reports_note:
            console.print(_literal_text(summary.late_reports_note))

    footer = "For every column and data warning, pipe this or use -o."
    hidden_rows = len(status) - _MOST_ROWS
    if hidden_rows > 0:
        noun = "rows" if has_several_diseases else "regions"
        footer = f"{hidden_rows:,} more {noun} are not shown. {footer}"
    console.print(_literal_text(footer))


def _short_table(status: pd.DataFrame, with_disease: bool) -> Table:
    name_columns = ["disease", "region"] if with_disease else ["region"]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in name_columns:
        table.add_column(column.capitalize(), overflow="fold")
    table.add_column("Verdict", no_wrap=True)
    for header in ("Chance\nof a rise", _change_header(status), _value_header(status), "R with its\n95% interval"):
        table.add_column(header, justify="right", no_wrap=True)
    for row in by_urgency(status).head(_MOST_ROWS).to_dict("records"):
        table.add_row(
            *(_literal_text(row[column]) for column in name_columns),
            _literal_text(row["verdict"], _verdict_colour(row["verdict"])),
            rise_chance_text(row),
            signed_percent(row["growth_per_period_pct" if row["period"] == Unit.MONTH else "growth_per_week_pct"]),
            _value_text(row),
            r_text(row["r"], row["r_low"], row["r_high"]).replace(" to ", "–"),
        )
    return table


def _change_header(status: pd.DataFrame) -> str:
    is_monthly = status["period"] == Unit.MONTH
    if is_monthly.all():
        return "Change\na month"
    return "Change\na period" if is_monthly.any() else "Change\na week"


def _value_header(status: pd.DataFrame) -> str:
    is_monthly = status["period"] == Unit.MONTH
    if (status["measure"] == Measure.COUNT).all():
        if is_monthly.all():
            return "Cases in\nthe month"
        if not is_monthly.any():
            return "Cases in\n7 days"
    return "Latest\nvalue"


def _value_text(row: Mapping[Hashable, Any]) -> str:
    is_count = row["measure"] == Measure.COUNT
    value = row["new_cases_7d"] if is_count and row["period"] != Unit.MONTH else row["last_period"]
    if pd.isna(value):
        return "–"
    text = f"{value:,.0f}" if is_count or value >= _SMALLEST_WHOLE_VALUE else f"{value:.3g}"
    return f"{text}%" if row["measure"] == Measure.SHARE else text


def _verdict_colour(verdict: str) -> str:
    if verdict in RISING:
        return "red"
    if verdict in FALLING:
        return "blue"
    return ""


def _literal_text(text: str, style: str = "") -> Text:
    """Names come from files, so neither markup nor control codes in them may take effect."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return Text(printable, style)
