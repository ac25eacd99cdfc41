"""The headers of the briefing's workbook: words with units, for the columns that the commands write."""

from collections.abc import Mapping

import pandas as pd

from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit

# Programs read these tables by their names, so the sheet for a reader has another title.
SHEET_TITLES = {
    "Status": "Regions",
    "Outlook": "Forecast",
    "Scenario": "If the decline continues",
    "Track record": "Past forecasts",
    "Verdict record": "Past verdicts",
    "Estimates": "R by day",
}
# The headers of these are plain words, which programs rely on too.
_ALREADY_IN_WORDS = ("Summary", "Data warnings", "About")

_VALUE_UNITS = {Measure.COUNT: "cases", Measure.SHARE: "share, %", Measure.LEVEL: "level"}
_LOW = "95% interval from"
_HIGH = "95% interval to"
_R = {"r": "R", "r_low": f"R, {_LOW}", "r_high": f"R, {_HIGH}"}


def _with_interval(column: str, words: str, unit: str) -> dict[str, str]:
    return {
        column: f"{words} ({unit})",
        f"{column}_low": f"{words}, {_LOW} ({unit})",
        f"{column}_high": f"{words}, {_HIGH} ({unit})",
    }


# For each sheet, its columns in their order. {period} is "week" or "month", and {values} the unit of the data.
_HEADERS: Mapping[str, Mapping[str, str]] = {
    "Status": {
        "disease": "Disease",
        "region": "Region",
        "verdict": "Verdict",
        "period_start": "Last {period} from",
        "period_end": "Last {period} to",
        "last_period": "Last {period} ({values})",
        "previous_period": "The {period} before ({values})",
        "last_period_low": "Last {period}, at least ({values})",
        "last_period_high": "Last {period}, at most ({values})",
        "previous_period_low": "The {period} before, at least ({values})",
        "previous_period_high": "The {period} before, at most ({values})",
        **_with_interval("growth_per_period_pct", "Trend", "% a {period}"),
        "p_rising_trend": "Chance that the trend is upward (0 to 1)",
        "p_growing": "Chance of more next {period} (0 to 1)",
        "cases_doubling_days": "Doubling time of the trend (days)",
        "cases_halving_days": "Halving time of the trend (days)",
        "level": "Against the usual",
        "usual_low": "Usual, from ({values})",
        "usual_high": "Usual, to ({values})",
        "times_usual": "Times the usual",
        "season_start": "Season began",
        "intensity": "Intensity of the season",
        "new_cases_7d": "Last 7 days, as modelled (cases)",
        "new_per_100k_7d": "Last 7 days (cases per 100,000)",
        "expected_late_7d": "Late reports to come (cases)",
        "weekly_change_pct": "Change on the 7 days before (%)",
        **_R,
        "date": "Date of the estimate",
        "r_week_ago": "R a week before",
        "sign": "R against 1",
        "days_below": "R under 1 for (days)",
        "turning_point": "Turning point",
        "active": "Active (cases)",
        "doubling_days": "Doubling time of active cases (days)",
        "halving_days": "Halving time of active cases (days)",
        "state": "Direction",
        "state_week_ago": "Direction a week before",
        **_with_interval("growth_per_week_pct", "Trend", "% a week"),
        "window": "Window, w (days)",
        "recoveries_share": "Weight of reported recoveries (0 to 1)",
        "verdict_from": "Verdict from",
        "measure": "Measure",
        "period": "Period",
        "warning": "Warning",
        "artefact": "Reporting artefact",
        "verdict_reason": "Why there is no verdict",
        "reason": "Why there is no R",
        "r_withheld": "Why R is withheld",
        "r_conflict": "Conflict between R and the counts",
    },
    "Outlook": {
        "region": "Region",
        "horizon": "Ahead ({period}s)",
        "target_end_date": "Period ending",
        "median": "Forecast, median ({values})",
        "low_80": "80% range from ({values})",
        "high_80": "80% range to ({values})",
        "low_95": "95% range from ({values})",
        "high_95": "95% range to ({values})",
        "last_week": "Last {period} ({values})",
        "chance_of_rise": "Chance of more than last {period} (0 to 1)",
    },
    "Scenario": {
        "region": "Region",
        "scenario": "Scenario",
        "gamma": "Removal rate γ (per day)",
        **_with_interval("peak", "Peak of active cases", "date"),
        **_with_interval("no_new", "First of 14 days with no case", "date"),
        **_with_interval("end", "No active case", "date"),
        **_with_interval("final", "Final size", "cases"),
    },
    "Track record": {
        "model": "Model",
        "horizon": "Ahead ({period}s)",
        "n": "Forecasts scored",
        "coverage_50": "Inside the 50% range (0 to 1)",
        "coverage_95": "Inside the 95% range (0 to 1)",
        "relative_log_wis": "Relative error (times the baseline's)",
        "relative_wis": "Absolute error (times the baseline's)",
    },
    "Verdict record": {
        "chance_from": "Chance given, from (0 to 1)",
        "chance_to": "Chance given, to (0 to 1)",
        "n": "Verdicts scored",
        "mean_chance": "Mean chance given (0 to 1)",
        "share_rose": "Cases then rose (0 to 1)",
    },
    "Estimates": {
        "region": "Region",
        "date": "Date",
        **_R,
        "beta": "Infection rate β (per day)",
        "gamma": "Removal rate γ (per day)",
        "recoveries_inferred": "Recoveries are inferred",
    },
    "Seasons": {
        "region": "Region",
        "series": "Season",
        "week": "Week number",
        "value": "Week's value ({values})",
        "low": "Usual, from ({values})",
        "high": "Usual, to ({values})",
    },
}


def in_words(sheet: str, table: pd.DataFrame, measure: Measure, period: Unit) -> pd.DataFrame:
    """Head a sheet's table for a reader.

    Parameters
    ----------
    sheet
        The table's name.
    table
        The table, under the names that the commands write.
    measure, period
        What the values are, and whether weeks or months are compared.

    Returns
    -------
    DataFrame
        What matters most comes first. Of two columns that say the same, one is kept.
    """
    if sheet in _ALREADY_IN_WORDS:
        return table
    templates = _HEADERS.get(sheet, {})
    names = [name for name in templates if name in table] + [name for name in table.columns if name not in templates]
    columns: dict[str, pd.Series] = {}
    for name in names:
        template = templates.get(name, name.replace("_", " ").capitalize())
        columns.setdefault(template.format(period=period, values=_VALUE_UNITS[measure]), table[name])
    return pd.DataFrame(columns)
