"""The status table for a person at a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vsir_core.reports.situation import Situation
from vsir_core.reports.words.about_a_region import r_cell
from vsir_core.reports.words.about_late_reports import incomplete_days_note
from vsir_core.reports.words.about_the_subject import subject_line
from vsir_core.reports.words.formatting import join_names, signed_percent, value_text
from vsir_core.reports.words.headlines import headline
from vsir_core.verdict.finding import Artefact
from vsir_core.verdict.status import by_urgency
from vsir_core.verdict.words import FALLING, RISING, WORDS

_MOST_ROWS = 35
_MOST_HEADLINES = 12
# The note on late reports tells of these.
_NOTED_ARTEFACTS = (Artefact.INCOMPLETE, Artefact.NOWCAST)


class Summary(NamedTuple):
    """What is said of one disease beside the table."""

    headline: str
    subject: str
    late_reports_note: str
    urgency: int  # the place in WORDS of its most urgent verdict


def summarise(situation: Situation) -> Summary:
    """Put one disease's status into words.

    Parameters
    ----------
    situation
        The facts of the day.

    Returns
    -------
    Summary
        Sentences that name the disease and the group, where the data does.
    """
    disease = situation.known.subject.disease
    late_reports_note = incomplete_days_note(situation.shown, situation.completed)
    if late_reports_note and disease:
        late_reports_note = f"{disease}: {late_reports_note}"
    urgency = min(WORDS.index(verdict) for verdict in situation.parts["verdict"])
    subject = subject_line(situation.known, situation.settings)
    return Summary(headline(situation), subject, late_reports_note, urgency)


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
        console.print(_literal_text(summary.subject, "dim"))
    if len(summaries) > len(shown):
        console.print(f"{len(summaries) - len(shown)} more diseases have no headline here. See one with --disease.")

    has_several_diseases = len(summaries) > 1
    console.print(_short_table(status, has_several_diseases))
    for summary in shown:
        if summary.late_reports_note:
            console.print(_literal_text(summary.late_reports_note))

    shown_rows = by_urgency(status).head(_MOST_ROWS)
    for sentence in _artefact_sentences(shown_rows, has_several_diseases):
        console.print(_literal_text(sentence))
    for reason in dict.fromkeys(shown_rows["r_withheld"]):
        if reason:
            console.print(_literal_text(f"Withheld: {reason}"))

    footer = "For every column and data warning, pipe this or use -o."
    hidden_rows = len(status) - _MOST_ROWS
    if hidden_rows > 0:
        noun = "rows" if has_several_diseases else "regions"
        footer = f"{hidden_rows:,} more {noun} are not shown. {footer}"
    console.print(_literal_text(footer))


def _artefact_sentences(status: pd.DataFrame, with_disease: bool) -> list[str]:
    """Explain the verdicts that may not match the counts beside them."""
    names = status["region"] + " (" + status["disease"] + ")" if with_disease else status["region"]
    sentences = []
    for artefact in Artefact:
        affected = names[status["artefact"] == artefact].tolist()
        if affected and artefact not in _NOTED_ARTEFACTS:
            sentences.append(f"{join_names(affected)}: {artefact.sentence}")
    return sentences


def _short_table(status: pd.DataFrame, with_disease: bool) -> Table:
    name_columns = ["disease", "region"] if with_disease else ["region"]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in name_columns:
        table.add_column(column.capitalize(), overflow="fold")
    table.add_column("Verdict", no_wrap=True)
    has_r = status["r"].notna().any()
    headers = _number_headers(status)
    if has_r:
        headers.append("R with its\n95% interval")
    for header in headers:
        table.add_column(header, justify="right", no_wrap=True)
    for row in by_urgency(status).head(_MOST_ROWS).to_dict("records"):
        numbers = [
            value_text(row["last_period"], row["measure"]),
            value_text(row["previous_period"], row["measure"]),
            signed_percent(row["growth_per_period_pct"]),
        ]
        if has_r:
            numbers.append(r_cell(row).replace(" to ", "–"))
        names = [_literal_text(row[column]) for column in name_columns]
        table.add_row(*names, _literal_text(row["verdict"], _verdict_colour(row["verdict"])), *numbers)
    return table


def _number_headers(status: pd.DataFrame) -> list[str]:
    units = status["period"].unique()
    unit = units[0] if len(units) == 1 else "period"
    return [f"Last\n{unit}", f"{unit.capitalize()}\nbefore", f"Trend\na {unit}"]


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
