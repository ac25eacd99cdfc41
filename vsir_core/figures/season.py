"""This season's weekly cases over those of earlier seasons, by epidemiological week.

The x axis counts the weeks of a season from 0, and its ticks are labelled with this season's week numbers.
"""

import calendar
from datetime import date

import numpy as np
from epiweeks import Week

from vsir_core.arrays import DAYS_PER_WEEK, Index
from vsir_core.datasets.units import Unit
from vsir_core.figures.chart import Chart
from vsir_core.figures.scales import value_format, value_title
from vsir_core.figures.theme import BLUE, GREEN, MUTED, Style, axis, escape_label, tint
from vsir_core.forecasts.season import TOO_SHORT, Season

_DAYS_FROM_MIDWEEK_TO_END = 3
_EARLIER_SEASONS_DRAWN = 7
_MAX_WEEKS_IN_SEASON = 53
_WEEKS_BETWEEN_TICKS = 4


def season_curves(season: Season | None, region: str, log: bool = False) -> Chart:
    """Draw a region's weekly cases in this season and the earlier ones, over their usual range.

    Parameters
    ----------
    season
        The weekly cases by season, or None if the data is too short to have any.
    region
        One of its regions.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        A line for each season, and the usual range of each week.
        Weeks have MMWR numbers if they end on a Saturday, and otherwise ISO numbers. Without a season, a message.
    """
    if season is None:
        return Chart.message(TOO_SHORT)
    row = season.dataset.rows[region]
    this_season = int(season.number[-1])
    weeks_so_far = int((season.number == this_season).sum())
    season_weeks = np.arange(_MAX_WEEKS_IN_SEASON)
    weeks_from_latest = season_weeks - (weeks_so_far - 1)

    is_mmwr = season.weeks.end_of(-1).weekday() == calendar.SATURDAY
    week_numbers = _week_numbers(season, weeks_from_latest, is_mmwr)

    subject = season.dataset.subject
    chart = Chart(number_format=value_format(subject))
    chart.layout["xaxis"] = axis(
        "MMWR week" if is_mmwr else "ISO week",
        showgrid=False,
        tickvals=season_weeks[::_WEEKS_BETWEEN_TICKS],
        ticktext=week_numbers[::_WEEKS_BETWEEN_TICKS],
    )
    y_title = escape_label(value_title(subject, Unit.WEEK))
    chart.layout["yaxis"] = axis(y_title, type="log" if log else "linear", rangemode="tozero")

    _add_usual_range(chart, season, row, weeks_from_latest, week_numbers)
    first_season = max(this_season - _EARLIER_SEASONS_DRAWN, season.number[0])
    for number in range(first_season, this_season + 1):
        _add_season(chart, season, row, number, week_numbers, seasons_ago=this_season - number)
    return chart


def _week_numbers(season: Season, weeks_from_latest: Index, is_mmwr: bool) -> Index:
    """The data's weeks may end on any day, so each takes the number of the calendar week that holds its middle."""
    system = "cdc" if is_mmwr else "iso"
    latest_midweek = season.weeks.ends[-1] - _DAYS_FROM_MIDWEEK_TO_END
    midweek_ordinals = latest_midweek + DAYS_PER_WEEK * weeks_from_latest
    midweeks = [date.fromordinal(int(ordinal)) for ordinal in midweek_ordinals]
    return np.array([Week.fromdate(day, system).week for day in midweeks])


def _add_usual_range(chart: Chart, season: Season, row: int, weeks_from_latest: Index, week_numbers: Index) -> None:
    low, high = season.channel(weeks_from_latest)[:, row]
    # The outline runs out along the top and back along the bottom.
    forwards = np.flatnonzero(np.isfinite(low))
    backwards = forwards[::-1]
    chart.data.append(
        {
            "type": "scatter",
            "mode": "none",
            "name": "Usual range",
            "x": np.concatenate([forwards, backwards]),
            "y": np.concatenate([high[forwards], low[backwards]]),
            "fill": "toself",
            "fillcolor": tint(GREEN, 0.18),
            "hoverinfo": "skip",
        }
    )
    chart.numbers.append({"series": "Usual range", "week": week_numbers, "low": low, "high": high})


def _add_season(chart: Chart, season: Season, row: int, number: int, week_numbers: Index, seasons_ago: int) -> None:
    first_day = season.first_day(number)
    name = _season_name(first_day)
    in_season = np.flatnonzero(season.number == number)
    cases = season.weeks.cases[row, in_season]
    season_weeks = (season.weeks.ends[in_season] - first_day.toordinal()) // DAYS_PER_WEEK
    chart.data.append(
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": season_weeks,
            "y": cases,
            "line": _season_line(seasons_ago),
            "showlegend": seasons_ago <= 1,
            "customdata": week_numbers[season_weeks],
            "hovertemplate": "Week %{customdata}: %{y:" + chart.number_format + "}<extra>" + name + "</extra>",
        }
    )
    chart.numbers.append({"series": name, "week": week_numbers[season_weeks], "value": cases})


def _season_name(first_day: date) -> str:
    """A season that starts within two months of New Year is named for one year, and any other like "2019–20"."""
    if first_day.month <= 2:
        return str(first_day.year)
    next_year = first_day.year + 1
    if first_day.month >= 11:
        return str(next_year)
    return f"{first_day.year}–{next_year % 100:02}"


def _season_line(seasons_ago: int) -> Style:
    if seasons_ago == 0:
        return {"color": BLUE, "width": 3.5}
    opacity = 0.9 if seasons_ago == 1 else 0.45
    return {"color": tint(MUTED, opacity), "width": 1.3}
