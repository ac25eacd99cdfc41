"""The status table for a person at a terminal."""

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vsir_core.datasets.dataset import Dataset
from vsir_core.reports.words.about_late_reports import incomplete_days_note
from vsir_core.reports.words.formatting import day_name, r_text, rise_chance_text, signed_percent
from vsir_core.reports.words.headlines import headline
from vsir_core.verdict.status import by_urgency, without_totals
from vsir_core.verdict.words import FALLING, RISING

_MOST_ROWS = 35
_NUMBER_HEADERS = ("Chance\nof a rise", "Change\na week", "Cases in\n7 days", "R with its\n95% interval")


def print_status(status: pd.DataFrame, dataset: Dataset) -> None:
    """Print a headline, and a short table of the most urgent regions.

    Parameters
    ----------
    status
        The table from `Estimates.status`.
    dataset
        The counts that were estimated from.
    """
    console = Console(highlight=False)
    day = day_name(status["date"].max())
    summary = headline(without_totals(status, dataset))
    console.print(_literal_text(f"{day}: {summary}", "bold"), _short_table(status))

    late_reports_note = incomplete_days_note(status, dataset)
    if late_reports_note:
        console.print(_literal_text(late_reports_note))

    footer = "For every column and data warning, pipe this or use -o."
    hidden_rows = len(status) - _MOST_ROWS
    if hidden_rows > 0:
        footer = f"{hidden_rows:,} more regions are not shown. {footer}"
    console.print(_literal_text(footer))


def _short_table(status: pd.DataFrame) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("Region")
    table.add_column("Verdict", no_wrap=True)
    for header in _NUMBER_HEADERS:
        table.add_column(header, justify="right", no_wrap=True)
    for row in by_urgency(status).head(_MOST_ROWS).to_dict("records"):
        table.add_row(
            _literal_text(row["region"]),
            _literal_text(row["verdict"], _verdict_colour(row["verdict"])),
            rise_chance_text(row),
            signed_percent(row["growth_per_week_pct"]),
            f"{row['new_cases_7d']:,.0f}",
            r_text(row["r"], row["r_low"], row["r_high"]).replace(" to ", "–"),
        )
    return table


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
