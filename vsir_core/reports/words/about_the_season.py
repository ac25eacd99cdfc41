"""The season in plain words."""

import numpy as np
import pandas as pd

from vsir_core.forecasts.season import NO_SEASON, TOO_SHORT, Season
from vsir_core.reports.words.formatting import chance_text, count_with_noun, rounded_count
from vsir_core.verdict.words import LIKELY

# With fewer earlier years than this, the usual range means little.
_MIN_YEARS_TO_JUDGE = 3


def _level_sentence(row: pd.Series, region: str) -> str:
    cases = rounded_count(round(row["cases"]))
    usual_low = rounded_count(round(row["usual_low"]))
    usual_high = rounded_count(round(row["usual_high"]))
    evidence = count_with_noun(row["years"], "earlier year")
    if row["years"] < _MIN_YEARS_TO_JUDGE:
        evidence += ", which is little to go by"
    return (
        f"At about {cases} a week, cases in {region} are {row['level']} for the time of year: "
        f"{usual_low} to {usual_high} is usual, by {evidence}."
    )


def season_sentence(season: Season | None, region: str) -> str:
    """Say where last week lies in the endemic channel, and whether the season's peak has passed.

    Parameters
    ----------
    season
        The comparison with earlier years, or None if the data is too short for one.
    region
        One of its regions.

    Returns
    -------
    str
        Last week's level with the usual range, and the chance that the peak has passed; or why these are unknown.
    """
    if season is None:
        return TOO_SHORT
    row = season.summary().iloc[season.dataset.rows[region]]
    if not row["level"]:
        return f"{region} has no count for last week, or for that week of an earlier year."
    level = _level_sentence(row, region)
    if np.isnan(row["p_peak_passed"]):
        return f"{level} {NO_SEASON}"
    return f"{level} The chance that this season's peak has passed is {chance_text(row['p_peak_passed'])}."


def how_often_right(record: pd.DataFrame) -> str:
    """Say how often the peak had really passed in earlier seasons, where that was called likely or unlikely.

    Parameters
    ----------
    record
        The table from `Season.record`.

    Returns
    -------
    str
        The share for each of the two calls, or that there is no record.
    """
    unlikely = 1 - LIKELY
    rows_by_band = {
        f"{LIKELY:.0%} or more": record["chance"] >= LIKELY,
        f"{unlikely:.0%} or less": record["chance"] <= unlikely,
    }
    clauses = []
    for band, rows in rows_by_band.items():
        if rows.any():
            share_passed = record["passed"][rows].mean()
            weeks = count_with_noun(rows.sum(), "week")
            clauses.append(f"{share_passed:.0%} of the {weeks} given {band}")
    if not clauses:
        return "The chance of the peak has no record here yet. That takes a finished season with another before it."
    return f"In earlier seasons, over all regions, the peak had passed in {', and in '.join(clauses)}."
