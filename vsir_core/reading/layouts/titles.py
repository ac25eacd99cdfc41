"""The one period of a bulletin, which its title, its sheet's name or its file's name gives."""

import re
from collections.abc import Callable

from vsir_core.reading.cells.date_columns import YEAR_IN_TEXT
from vsir_core.reading.cells.dates import is_date, readings
from vsir_core.reading.cells.meanings import fold
from vsir_core.reading.cells.numbered_periods import MAX_WEEK, MONTH, WEEK_MARK, is_month_name, numbered

_WEEK = re.compile(
    rf"(?:(?P<year>(?:19|20)\d\d)[-/ ,年]*|(?<![a-z])(?!s[-. ]*\d(?!\d))){WEEK_MARK}"
    r"[-.:# ]*(?:(?:epidemiologi[a-z]+|number|no|nr|n[°º]?)\.? ?){0,2}(?P<number>\d\d?)(?!\d)"
    r"(?:(?:[-/, ]+| of | del? )(?P<year_after>(?:19|20)\d\d)(?![-/.]?\d))?"
)
_WEEK_BEFORE_ITS_MARK = re.compile(r"(\d{4})[年년] ?(\d\d?)[周週주]")
_SEVERAL_WEEKS = re.compile(
    r"\b(weeks|semanas|semaines|wochen) \d"
    r"|\b(week|semana|semaine|kw|se) \d\d?(-| to | a )\d\d?\b"  # as in "week 1-31"
)
_MAX_WORDS_OF_A_DATE = 7


def period_named_in(text: str, context: str) -> str:
    """Find the one period that a text names. A week comes before a day, which may be that of publishing.

    Parameters
    ----------
    text
        A title or a name.
    context
        All such texts of the table, which may supply a week's year.

    Returns
    -------
    str
        The period as a column of dates could hold it, or "" if there is none or there are several.
    """
    text = fold(text).replace("_", " ")
    text = _WEEK_BEFORE_ITS_MARK.sub(r"\1 w\2 ", text)
    if _SEVERAL_WEEKS.search(text):
        return ""
    if weeks := [match for match in _WEEK.finditer(text) if 0 < int(match["number"]) <= MAX_WEEK]:
        return _one_week(weeks, text, context)

    words = re.sub(r"[()\[\]:;]", " ", text).split()
    # In a file's name, hyphens stand for spaces too.
    pieces = re.findall(r"\d{4}-\d\d(?:-\d\d)?(?!\d)|[^\s-]+", " ".join(words))
    if days := _phrases(words, is_date) or _phrases(pieces, is_date):
        return days[0] if len({str(readings(day)) for day in days}) == 1 else ""
    months = _phrases(pieces, _is_month_of_a_year)
    is_the_only_month = len(set(months)) == 1 and len(set(filter(is_month_name, pieces))) <= 1
    return months[0] if is_the_only_month else ""


def _one_week(weeks: list[re.Match[str]], text: str, context: str) -> str:
    if len({int(week["number"]) for week in weeks}) > 1:
        return ""
    beside = {week["year"] or week["year_after"] for week in weeks} - {None}
    years = beside or set(YEAR_IN_TEXT.findall(text)) or set(YEAR_IN_TEXT.findall(context))
    name = f"week {int(weeks[0]['number'])}"
    return f"{name} of {years.pop()}" if len(years) == 1 else name


def _is_month_of_a_year(phrase: str) -> bool:
    period = numbered(phrase)
    return period is not None and period.unit == MONTH and period.year is not None


def _phrases(words: list[str], fits: Callable[[str], bool]) -> list[str]:
    """The runs of words that fit, each as long as it can be. They start and end with a number or a month."""
    words = [word.strip(",.") for word in words]
    can_bound = [any(map(str.isdigit, word)) or is_month_name(word) for word in words]
    found = []
    start = 0
    while start < len(words):
        ends = range(min(start + _MAX_WORDS_OF_A_DATE, len(words)), start, -1) if can_bound[start] else range(0)
        end = next((end for end in ends if can_bound[end - 1] and fits(" ".join(words[start:end]))), None)
        if end:
            found.append(" ".join(words[start:end]))
        start = end or start + 1
    return found
