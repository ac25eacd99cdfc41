"""Sentences on places, diseases and groups side by side."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.counts.side_by_side import Extract, Series, by_scale
from vsir_core.datasets.subjects import REMAINDER, UNNAMED, Measure
from vsir_core.datasets.units import Unit
from vsir_core.reports.words.formatting import day_name, join_names, period_name, value_text

_NOTHING_REPORTED = "Nothing was reported in these periods."
_NO_GROUP = re.compile(r"(age |sex )?unknown( age| sex)?|not stated|\(blank\)", re.IGNORECASE)


def days_covered(series: Sequence[Series]) -> str:
    """Give the days that some series have reports for.

    Parameters
    ----------
    series
        Any series.

    Returns
    -------
    str
        Such as "8 Sep 2025 to 30 Nov 2025", or "" if they have none.
    """
    days = []
    for one in series:
        is_reported = ~np.isnan(one.values)
        days += [*one.starts[is_reported][:1], *one.ends[is_reported][-1:]]
    if not days:
        return ""
    return " to ".join(dict.fromkeys(day_name(date.fromordinal(day)) for day in (min(days), max(days))))


def where(extract: Extract, series: Sequence[Series]) -> str:
    """Say which places some diseases or groups are compared in.

    Parameters
    ----------
    extract
        What is compared.
    series
        Those that are drawn.

    Returns
    -------
    str
        Such as "all regions together", or "Ashby" for shares, which cannot be added up.
    """
    # The only place of a file that names none is called after the file.
    if len(extract.periods.places) == 1 and extract.periods.name.startswith(extract.periods.places[0].label):
        return ""
    measures = {one.measure for one in series}
    phrases = []
    if Measure.COUNT in measures:
        names = extract.place_names(Measure.COUNT)
        whole = f"all of {extract.subject.within}" if extract.subject.within else "all regions together"
        if len(names) == 1:
            phrases.append(names[0])
        else:
            phrases.append(f"{join_names(names)} together" if extract.regions else whole)
    if measures - {Measure.COUNT}:
        (name,) = extract.place_names(Measure.SHARE)
        if not phrases:
            phrases.append(name)
        elif phrases != [name]:
            phrases.append(f"shares and levels in {name} alone")
    return ", with ".join(phrases)


def highest_and_lowest(series: Sequence[Series], among: str) -> str:
    """Say which series is highest and which lowest, among those on the scale of the first.

    Parameters
    ----------
    series
        Those that are drawn.
    among
        What they are, in the plural, such as "regions drawn".

    Returns
    -------
    str
        A sentence. Counts and rates are summed over their periods. Shares and levels are those of the last period.
    """
    series = [one for one in series if not _is_unassigned(one.name)] or series
    reported = [one for one in series if np.isfinite(one.shown).any()]
    if not reported:
        return _NOTHING_REPORTED
    comparable = by_scale(reported)[0]
    first = comparable[0]
    if first.measure is Measure.COUNT:
        when = days_covered(comparable)
        value_of = {one.name: one.total for one in comparable}
    else:
        last_end, value_of = _last_values(comparable)
        period = period_name(last_end, first.unit)
        when = day_name(last_end) if first.unit is Unit.DAY else period[0].upper() + period[1:]

    about = "about " if first.measure is Measure.COUNT and any(one.has_withheld.any() for one in comparable) else ""
    ranked = sorted(value_of, key=lambda name: -value_of[name])
    text_of = {name: about + _amount(value_of[name], first) for name in ranked}
    # Values that are written alike count as equal.
    highest = [name for name in ranked if text_of[name] == text_of[ranked[0]]]
    lowest = [name for name in ranked if text_of[name] == text_of[ranked[-1]]]
    if highest == lowest:
        each = " each" if len(ranked) > 1 else ""
        level = "a level of " if first.measure is Measure.LEVEL else ""
        return f"{when}: {join_names(ranked)}{each} had {level}{text_of[ranked[0]]}."
    noun = "rate" if first.is_rate else first.measure
    of_which = f"the {among}" if len(ranked) == len(series) else f"the {len(ranked)} comparable {among}"
    return (
        f"{when}: of {of_which}, {join_names(highest)} had the highest {noun} ({text_of[ranked[0]]}), "
        f"and {join_names(lowest)} the lowest ({text_of[ranked[-1]]}).{_new_leader(comparable, highest)}"
    )


def _is_unassigned(name: str) -> bool:
    """Cases of unknown age, sex or place are no group or region that could be the least affected."""
    return bool(_NO_GROUP.fullmatch(name)) or name == UNNAMED or name.endswith(REMAINDER)


def _new_leader(series: Sequence[Series], highest: Sequence[str]) -> str:
    """A sum over months can hide an outbreak in the last week. One day says too little."""
    first = series[0]
    if first.measure is not Measure.COUNT or first.unit is Unit.DAY:
        return ""
    last_end, value_of = _last_values(series)
    leaders = [name for name, value in value_of.items() if value == max(value_of.values())]
    if len(value_of) < len(series) or len(leaders) > 1 or leaders[0] in highest:
        return ""
    when = period_name(last_end, first.unit)
    return f" In {when}, {leaders[0]} was highest ({_amount(value_of[leaders[0]], first)})."


def _last_values(series: Sequence[Series]) -> tuple[date, dict[str, float]]:
    """The end of the last period that any of them has a value for, and the values of those that do."""
    last_end = max(one.ends[np.isfinite(one.shown)][-1] for one in series)
    in_last_period = {one.name: one.shown[one.ends == last_end] for one in series}
    value_of = {name: float(values[0]) for name, values in in_last_period.items() if np.isfinite(values).any()}
    return date.fromordinal(last_end), value_of


def _amount(value: float, like: Series) -> str:
    if like.is_rate:
        return f"{value_text(value, Measure.LEVEL)} per 100,000"
    text = value_text(value, like.measure)
    if like.measure is not Measure.COUNT:
        return text
    return f"{text} case" if text == "1" else f"{text} cases"


def cautions(series: Sequence[Series]) -> list[str]:
    """Say what could mislead in a comparison of some series.

    Parameters
    ----------
    series
        Those that are drawn.

    Returns
    -------
    list[str]
        Sentences, or none.
    """
    notes = []
    counts = [one for one in series if one.measure is Measure.COUNT]
    if any(one.has_withheld.any() for one in counts):
        notes.append("A withheld count is not drawn. Within a sum it is taken as the middle of its range.")
    if any(one.lacks_places for one in counts):
        notes.append("Some places have no report in some periods, whose sums are of the others.")
    if any(one.covers_gaps for one in counts):
        notes.append("The file has running totals, so the report after a gap holds that gap's cases too.")
    for comparable in by_scale(counts):
        reports = [int(np.isfinite(one.values).sum()) for one in comparable]
        fewer = [one.name for one, count in zip(comparable, reports, strict=True) if count < max(reports)]
        if fewer:
            notes.append(f"Fewer {comparable[0].unit}s have a report for {join_names(fewer)} than for the others.")
    if len(by_scale(series)) > 1:
        notes.append("Each kind of value and each length of period has its own panel and scale.")
    return notes
