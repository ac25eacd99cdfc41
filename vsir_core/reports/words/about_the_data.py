"""What was understood of a file, in words that its owner can check against it."""

import re
from collections import Counter
from datetime import date
from pathlib import PurePath

from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import UNNAMED, Measure, PlaceKind, Subject
from vsir_core.datasets.units import DAYS_PER_YEAR, Unit
from vsir_core.reports.words.formatting import day_name, join_names

_MEASURE_NOUNS = {Measure.COUNT: "counts", Measure.SHARE: "shares", Measure.LEVEL: "levels"}
# A header that holds one of these words says what its places are called. Those of any other are regions.
_PLACE_PLURALS = {
    "country": "countries",
    "state": "states",
    "province": "provinces",
    "county": "counties",
    "district": "districts",
    "municipality": "municipalities",
    "city": "cities",
    "town": "towns",
    "village": "villages",
    "ward": "wards",
    "facility": "facilities",
    "hospital": "hospitals",
    "site": "sites",
}
# Up to this many diseases, places, columns or reasons are named.
_MOST_NAMED = 3
# A longer span is given by its years alone.
_LONGEST_DATED_SPAN_DAYS = 3 * DAYS_PER_YEAR


def what_was_understood(periods: Periods) -> str:
    """Say in one sentence what a table of periods holds, and where in the file it was found.

    Parameters
    ----------
    periods
        The table.

    Returns
    -------
    str
        Such as "Weekly counts of 12 diseases in 8 districts, 2019 to 2025, by age, from “cases”."
    """
    subject = [_kind_of_values(periods), _diseases(periods), _places(periods)]
    clauses = [
        " ".join(words for words in subject if words),
        _span(periods),
        _breakdowns(periods),
        _columns(periods),
        _filters(periods),
    ]
    sentence = ", ".join(clause for clause in clauses if clause)
    return f"{sentence[0].upper()}{sentence[1:]}."


def rows_set_aside(periods: Periods) -> str:
    """Count the rows that were not used, by their reason.

    Parameters
    ----------
    periods
        The table.

    Returns
    -------
    str
        Such as "3 rows were set aside, each because it has no date.", or "" if every row was used.
    """
    rows_by_reason: Counter[str] = Counter()
    for aside in periods.set_aside:
        rows_by_reason[aside.reason.rstrip(".")] += len(aside.rows)
    total = rows_by_reason.total()
    if not total:
        return ""

    if total == 1:
        return f"1 row was set aside, because {next(iter(rows_by_reason))}."
    if len(rows_by_reason) == 1:
        return f"{total:,} rows were set aside, each because {next(iter(rows_by_reason))}."
    reasons = [f"{reason} ({rows:,})" for reason, rows in rows_by_reason.most_common(_MOST_NAMED)]
    if len(rows_by_reason) > _MOST_NAMED:
        reasons.append("for another reason")
    return f"{total:,} rows were set aside, each because {' or '.join(reasons)}."


def subject_names(subject: Subject) -> list[str]:
    """Name the part of the data that is shown, for a title.

    Parameters
    ----------
    subject
        That of a dataset.

    Returns
    -------
    list of str
        Its disease, its group and the place that it lies within, as far as it has any.
    """
    within = f"within {subject.within}" if subject.within else ""
    return [name for name in (subject.disease, subject.group, within) if name]


def _kind_of_values(periods: Periods) -> str:
    units = dict.fromkeys(disease.unit.adjective for disease in periods.diseases)
    nouns = dict.fromkeys(_values_noun(disease) for disease in periods.diseases)
    return f"{join_names(list(units))} {join_names(list(nouns))}"


def _values_noun(disease: DiseaseSeries) -> str:
    return "running totals" if disease.from_totals else _MEASURE_NOUNS[disease.measure]


def _diseases(periods: Periods) -> str:
    names = [name for name in periods.disease_names if name]
    if not names:
        return ""
    if len(names) > _MOST_NAMED:
        return f"of {len(names):,} diseases"
    return f"of {join_names(names)}"


def _places(periods: Periods) -> str:
    """The places of the finest level, and then those that they lie within."""
    names_by_level: dict[int, list[str]] = {}
    for index, place in enumerate(periods.places):
        is_mere_total = place.kind is PlaceKind.TOTAL and index not in periods.children
        if place.level < 0 or is_mere_total or place.is_remainder or place.name == UNNAMED:
            continue
        names_by_level.setdefault(place.level, []).append(place.label)

    # A file that names no place has one, which is named after the file.
    if not names_by_level or list(names_by_level.values()) == [[PurePath(periods.name).stem]]:
        return ""
    finest_first = sorted(names_by_level, reverse=True)
    levels = [_places_of_level(names_by_level[level], periods.levels[level]) for level in finest_first]
    return f"in {' within '.join(levels)}"


def _places_of_level(names: list[str], header: str) -> str:
    if len(names) <= _MOST_NAMED:
        return join_names(names)
    for word in re.findall("[a-z]+", header.lower()):
        if word in _PLACE_PLURALS:
            return f"{len(names):,} {_PLACE_PLURALS[word]}"
    return f"{len(names):,} regions"


def _first_day(disease: DiseaseSeries) -> int:
    # The first running total holds the cases of any time before it.
    if disease.from_totals:
        return int(disease.ends[0])
    return int(disease.unit.starts(disease.ends)[0])


def _span(periods: Periods) -> str:
    first = date.fromordinal(min(_first_day(disease) for disease in periods.diseases))
    last = date.fromordinal(max(int(disease.ends[-1]) for disease in periods.diseases))
    if (last - first).days > _LONGEST_DATED_SPAN_DAYS:
        return f"{first.year} to {last.year}"

    ends = [day_name(first), day_name(last)]
    if all(disease.unit is Unit.MONTH for disease in periods.diseases):
        ends = [day.partition(" ")[2] for day in ends]
    return " to ".join(dict.fromkeys(ends))


def _breakdowns(periods: Periods) -> str:
    headers = dict.fromkeys(header for group in periods.groups for header in group.headers)
    if not headers:
        return ""
    return f"by {join_names([header.replace('_', ' ') for header in headers])}"


def _quoted(headers: list[str]) -> list[str]:
    return [f"“{header}”" for header in dict.fromkeys(headers) if header]


def _columns(periods: Periods) -> str:
    values = _quoted([disease.header for disease in periods.diseases])
    if not values:
        return ""
    text = f"from {join_names(values, _MOST_NAMED)}"
    denominators = _quoted([disease.out_of_header for disease in periods.diseases])
    if denominators:
        text += f" out of {join_names(denominators, _MOST_NAMED)}"
    return text


def _filters(periods: Periods) -> str:
    conditions = [f"“{header}” is “{value}”" for header, value in periods.filters]
    if not conditions:
        return ""
    return f"where {join_names(conditions, most=len(conditions))}"
