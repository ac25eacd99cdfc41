"""The status table for a person at a terminal."""

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from vsir_core.datasets.dataset import Dataset
from vsir_core.reports.words import about_late_reports, headlines
from vsir_core.reports.words.phrases import chance, day_name, r_text, signed
from vsir_core.verdict.status import by_urgency, without_totals
from vsir_core.verdict.words import FALLING, RISING

MOST_ROWS = 35


def _plain(text: str, style: str = "") -> Text:
    """Names come from files: no markup, and no control codes."""
    return Text("".join(letter if letter.isprintable() else " " for letter in text), style)


def print_status(status: pd.DataFrame, dataset: Dataset) -> None:
    table = Table("Region", Column("Verdict", no_wrap=True), box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for header in ("Chance\nof a rise", "Change\na week", "Cases in\n7 days", "R with its\n95% interval"):
        table.add_column(header, justify="right", no_wrap=True)
    for row in by_urgency(status).head(MOST_ROWS).to_dict("records"):
        colour = "red" if row["verdict"] in RISING else "blue" if row["verdict"] in FALLING else ""
        table.add_row(
            _plain(row["region"]),
            _plain(row["verdict"], colour),
            chance(row),
            signed(row["growth_per_week_pct"]),
            f"{row['new_cases_7d']:,.0f}",
            r_text(row["r"], row["r_low"], row["r_high"]).replace(" to ", "–"),
        )
    console = Console(highlight=False)
    headline = headlines.headline(without_totals(status, dataset))
    console.print(_plain(f"{day_name(status['date'].max())}: {headline}", "bold"), table)
    if incomplete := about_late_reports.incomplete(status, dataset):
        console.print(_plain(incomplete))
    more = f"{len(status) - MOST_ROWS:,} more regions are not shown. " if len(status) > MOST_ROWS else ""
    console.print(_plain(f"{more}For every column and data warning, pipe this or use -o."))
