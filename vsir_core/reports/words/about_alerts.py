"""What is said of the signals: the headline, each row of their table, and how they were found."""

from math import ceil, isnan, nan

import numpy as np
import pandas as pd

from vsir_core.alerting.remarks import shared_remarks
from vsir_core.alerting.result import Basis
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.reports.signals import Signal, Signals
from vsir_core.reports.small_counts import WITHHELD, caution
from vsir_core.reports.words.about_the_subject import filter_text
from vsir_core.reports.words.formatting import (
    NO_VALUE,
    count_with_noun,
    day_name,
    estimate_text,
    join_names,
    period_name,
    value_text,
    with_day_names,
)

NEW = "◆\N{NO-BREAK SPACE}New"
CONTINUING = "◇\N{NO-BREAK SPACE}Continuing"
CAUTION = "A signal is a reason to look, and no proof of an outbreak. A change in testing or reporting can raise one."
BACKLOG = "It is likely a backlog: shared out over the low or missing reports just before, the count is ordinary."
_MAX_CARRIERS = 4
_MAX_HIGH = 3
_MAX_UNREPORTED = 5


def _is_nowcast(row: pd.Series) -> bool:
    return bool(np.round(row["observed"]) > np.round(row["reported"])) and row["measure"] == Measure.COUNT


def _value(row: pd.Series) -> str:
    if isnan(row["observed"]):
        low, high = row.get("reported_low", nan), row.get("reported_high", nan)
        return WITHHELD if isnan(low) else f"{low:,.0f}–{high:,.0f}"
    if _is_nowcast(row):
        # Rounded, an estimate could fall under what has been reported already.
        estimate = estimate_text(row["observed"], Measure.COUNT)
        is_above = int(estimate.replace(",", "")) > row["reported"]
        return f"about {estimate if is_above else value_text(row['observed'], Measure.COUNT)}"
    return value_text(row["observed"], row["measure"])


def _amount(row: pd.Series) -> str:
    value = _value(row)
    if value == WITHHELD:
        return "a small, withheld count"
    if row["measure"] != Measure.COUNT:
        return value
    return "1 case" if value == "1" else f"{value} cases"


def _usual(row: pd.Series) -> str:
    if isnan(row["usual_high"]):
        return NO_VALUE
    ends = [value_text(row[end], row["measure"]) for end in ("usual_low", "usual_high")]
    return " to ".join(dict.fromkeys(ends))


def _against_usual(row: pd.Series, period: str = "") -> str:
    amount = f"{_amount(row)} in {period}" if period else _amount(row)
    if isnan(row["usual_high"]):
        return amount
    usual = "none" if _usual(row) == "0" else _usual(row)
    if row["basis"] == Basis.RECENT:
        return f"{amount}, where {usual} has been usual of late"
    return f"{amount}, where {usual} is usual"


def _place_and_group(place: str, group: str) -> str:
    return f"{place} ({group})" if group else place


def _event_name(event: pd.Series) -> str:
    place = _place_and_group(event["label"], event["group"])
    return f"{event['disease']} in {place}" if event["disease"] else place


def signal_name(signal: Signal) -> str:
    """Name a signal, as in "Measles in Ashby (0-4)"."""
    return _event_name(signal.event)


def subject_line(signals: Signals) -> str:
    """Say in one line which data was checked, with any filter."""
    diseases = signals.diseases
    parts = [
        signals.name,
        diseases[0] if len(diseases) == 1 else f"{len(diseases)} diseases",
        f"within {signals.within}" if signals.within else "",
        f"up to {day_name(signals.date)}",
        filter_text(Subject(filters=signals.filters)),
    ]
    return " · ".join(part for part in parts if part)


def headline(signals: Signals) -> str:
    """Say how many signals there are and which leads them, or else how many series were checked.

    An alert whose reports have stopped is named too, since nothing shows that it is over.
    """
    events = signals.unreported
    if events.empty:
        return _what_was_found(signals)
    first = _event_name(events.iloc[0])
    who = (
        f"{first} was in alert and has"
        if len(events) == 1
        else f"{first} and {len(events) - 1:,} more were in alert and have"
    )
    in_full = " in full" if events["is_partial"].any() else ""
    warning = f"{who} not reported{in_full} since."
    found = _what_was_found(signals)
    return f"{found} {warning}" if signals.ranked else f"{warning} {found.replace('No alert', 'No other alert', 1)}"


def _what_was_found(signals: Signals) -> str:
    when = f"in {period_name(signals.date, signals.unit)}" if signals.unit else f"up to {day_name(signals.date)}"
    if not signals.checked:
        return f"Nothing could be checked {when}."
    if not signals.ranked:
        return f"No alert {when}, in {signals.checked:,} series checked."

    first = signals.ranked[0]
    count = len(signals.events)
    new = int(signals.events["is_new"].sum())
    facts = _against_usual(first.event)
    if first.event["backlog"]:
        facts += ", but likely a backlog"
    if count == 1:
        return f"One {'new' if new else 'continuing'} signal {when}: {signal_name(first)}, with {facts}."
    how_many_new = {0: "none", count: "both" if count == 2 else "all"}.get(new, f"{new:,}")
    return f"{count:,} signals {when}, {how_many_new} of them new, led by {signal_name(first)}: {facts}."


def by_chance(signals: Signals) -> str:
    """Set the alerts against those that chance alone would raise."""
    if not signals.checked:
        return ""
    expected = signals.expected_by_chance
    about = "fewer than one" if expected < 1 else f"about {round(expected):,}"
    alerts = int(signals.table["alert"].sum())
    if not alerts:
        return f"Chance alone would raise {about} on average."
    text = f"{alerts:,} of {signals.checked:,} series raised an alert, where chance alone would raise {about}."
    if alerts > len(signals.events):
        text += " Alerts that belong together count as one signal."
    return text


def unreported(events: pd.DataFrame) -> str:
    """Give the last full report of each event of `Alerts.unreported`, or "" if there is none."""
    if events.empty:
        return ""
    named = []
    for _, event in events.head(_MAX_UNREPORTED).iterrows():
        is_month = (event["date"] - event["start"]).days > Unit.WEEK.days
        period = period_name(event["date"].date(), Unit.MONTH if is_month else Unit.WEEK)
        named.append(f"{_event_name(event)} ({_against_usual(event, period)})")
    if len(events) > _MAX_UNREPORTED:
        named.append(f"{len(events) - _MAX_UNREPORTED:,} more")
    report = "full report" if events["is_partial"].any() else "report"
    return f"In alert at the last {report}, and perhaps still: {join_names(named, len(named))}."


def not_in_the_table(signals: Signals) -> str:
    """Name what needs a look though it has no alert in the last period, or give ""."""
    return " ".join(filter(None, [unreported(signals.unreported), _high_without_alert(signals)]))


def _high_without_alert(signals: Signals) -> str:
    """Name the places that are several times their usual level and yet under their threshold, or give ""."""
    if signals.high.empty:
        return ""
    named = []
    for _, row in signals.high.head(_MAX_HIGH).iterrows():
        name = f"{row['disease']} in {row['region']}" if len(signals.diseases) > 1 else row["region"]
        named.append(f"{name} ({_against_usual(row)})")
    if len(signals.high) > _MAX_HIGH:
        named.append(f"{len(signals.high) - _MAX_HIGH:,} more")
    return f"Well above usual, though under the threshold: {join_names(named)}."


def table_rows(signals: Signals) -> list[list[str]]:
    """Write the ranked table.

    Parameters
    ----------
    signals
        What was found.

    Returns
    -------
    list
        The header, and then for each ranked signal whether it is new, its disease, its place, its value, the usual
        range and the trend.
    """
    are_counts = (signals.events["measure"] == Measure.COUNT).all()
    rows = [["Alert", "Disease", "Place", "Cases" if are_counts else "Value", "Usual", "Trend"]]
    for signal in signals.ranked:
        event = signal.event
        status = NEW if event["is_new"] else CONTINUING
        if event["date"].date() != signals.date:
            status += f" on {day_name(event['date'])}"
        if event["backlog"]:
            status += ": backlog?"
        place = _place_and_group(signal.place, signal.subject.group)
        trend = f"{VERDICT_STYLES[signal.trend].mark}\N{NO-BREAK SPACE}{signal.trend}"
        rows.append([status, signal.subject.disease, place, _value(event), _usual(event), trend])
    return rows


def left_out(signals: Signals, shown: int, file: str) -> str:
    """Say how many signals a table of `shown` rows lacks and that `file` has them, or give ""."""
    more = len(signals.events) - shown
    return f"The {file} has {count_with_noun(more, 'more signal')}." if more > 0 else ""


def signal_sentence(signal: Signal) -> str:
    """Give a signal's value against the usual, and what made it an alert."""
    event = signal.event
    text = _against_usual(event, period_name(event["date"].date(), signal.unit))
    sentences = [f"{text[0].upper()}{text[1:]}."]
    if _is_nowcast(event):
        sentences.append(f"That includes late reports, with {event['reported']:,.0f} in so far.")
    threshold = event["threshold"]
    if event["measure"] == Measure.COUNT and not _is_nowcast(event):
        threshold = ceil(threshold)
    kind = "fixed threshold" if event["basis"] == Basis.FIXED else "threshold"
    sentences.append(f"The {kind} was {value_text(threshold, event['measure'])}.")
    if event["backlog"]:
        sentences.append(BACKLOG)
    elif event["basis"] != Basis.FIXED and event["observed"] <= event["usual_high"]:
        sentences.append(f"It is high only beside the {signal.unit}s just before, so this is a weak signal.")
    return " ".join(sentences)


def carrier_sentences(signal: Signal) -> list[str]:
    """Say which places and which groups carry a signal's excess, in a sentence each."""
    sentences = []
    for part, opening in (("place", "Where"), ("group", "In whom")):
        rows = signal.carriers[signal.carriers["part"] == part]
        named = []
        for _, row in rows.head(_MAX_CARRIERS).iterrows():
            name = row["label"] if part == "place" else row["group"]
            usual = "" if isnan(row["usual_high"]) else f", usually {_usual(row)}"
            named.append(f"{name} ({_amount(row)}{usual})")
        if len(rows) > _MAX_CARRIERS:
            named.append(f"{len(rows) - _MAX_CARRIERS} more")
        if named:
            sentences.append(f"{opening}: {join_names(named)}.")
    return sentences


def rules_sentence(signals: Signals) -> str:
    """State the rate of false alarms, the spans that were left out and the fixed thresholds."""
    rules = signals.rules
    sentences = [f"Thresholds allow each series one false alarm in {1 / rules.false_alarms:,.0f} periods."]
    if rules.exclude:
        spans = [f"{day_name(first)} to {day_name(last)}" for first, last in rules.exclude]
        sentences.append(f"The baseline leaves out {join_names(spans, len(spans))}.")
    if rules.thresholds:
        fixed = [f"{value:g} for {name}" if name else f"{value:g}" for name, value in rules.thresholds.items()]
        sentences.append(f"The threshold is fixed at {join_names(fixed, len(fixed))}.")
    return " ".join(sentences)


def notes(signals: Signals) -> list[str]:
    """List what must be known about how the diseases were judged. A note that several share is given once."""
    lines = []
    for diseases, note in shared_remarks(signals.notes):
        text = with_day_names(note.plain)
        lines.append(text if len(diseases) == len(signals.diseases) else f"{join_names(diseases)}: {text}")
    return lines


def footnotes(signals: Signals) -> list[str]:
    """List the rules, the notes and the caution, for the foot of a hand-out's table."""
    withholding = [caution(signals.suppressed)] if signals.suppressed else []
    return [*withholding, rules_sentence(signals), *notes(signals), CAUTION]
