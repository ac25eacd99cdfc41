"""The season in plain words."""

import numpy as np
import pandas as pd

from vsir_core.alerting.usual import MIN_YEARS
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.forecasts.season import NO_SEASON, TOO_SHORT, Season
from vsir_core.reports.words.formatting import chance_text, count_with_noun, estimate_text, period_name, value_text
from vsir_core.verdict.finding import Finding
from vsir_core.verdict.words import LIKELY, RISING

# With fewer earlier years than this, the usual range means little.
_MIN_YEARS_TO_JUDGE = 3
_BESIDE_LAST_YEAR = {"low": "below", "usual": "within", "high": "above"}


def _level_sentence(row: pd.Series, finding: Finding, suppressed: int) -> str:
    region, measure = finding.region, finding.measure
    value = estimate_text(row["cases"], measure)
    # Rounded, a value could seem to lie on the other side of the range's end.
    rounded = float(f"{row['cases']:.2g}")
    if (rounded < row["usual_low"], rounded > row["usual_high"]) != (row["level"] == "low", row["level"] == "high"):
        value = value_text(row["cases"], measure)
    subject = f"At about {value}, the {measure} in {region} is"
    if measure is Measure.COUNT:
        subject = f"At about {value} a week, cases in {region} are"
    if measure is Measure.COUNT and 0 < row["cases"] < suppressed:
        subject = f"At a small count, which is withheld, cases in {region} are"
    # The verdict can be about another week, which has a range of its own.
    if row["date"].date() != finding.last.end:
        subject = f"In {period_name(row['date'].date(), Unit.WEEK)}: {subject[0].lower()}{subject[1:]}"

    ends = " to ".join(dict.fromkeys(value_text(row[end], measure) for end in ("usual_low", "usual_high")))
    if row["years"] < MIN_YEARS:
        return f"{subject} {_BESIDE_LAST_YEAR[row['level']]} the {ends} of a year before, which is little to go by."
    evidence = count_with_noun(row["years"], "earlier year")
    if row["years"] < _MIN_YEARS_TO_JUDGE:
        evidence += ", which is little to go by"
    return f"{subject} {row['level']} for the time of year: {ends} is usual, by {evidence}."


def _peak_sentence(row: pd.Series, finding: Finding) -> str:
    chance = row["p_peak_passed"]
    if np.isnan(chance):
        return NO_SEASON
    # At the season's highest, any rise is a new peak. Earlier years must not overrule the region's own course.
    if row["cases"] >= row["highest_so_far"]:
        if finding.verdict in RISING:
            return f"That is this season's highest so far, and the trend is {finding.verdict}: no peak shows yet."
        if chance > 1 - finding.p_growing:
            return "That is this season's highest so far, and it is too early to say whether it was the peak."
    return f"The chance that this season's peak has passed is {chance_text(chance)}."


def season_sentence(season: Season | None, finding: Finding) -> str:
    """Say where last week lies against the usual range, and whether the season's peak has passed.

    Parameters
    ----------
    season
        The comparison with earlier years, or None if the data is too short for one.
    finding
        Where one of its regions stands.

    Returns
    -------
    str
        Last week's level with the usual range, and the chance that the peak has passed; or why these are unknown.
    """
    if season is None:
        return TOO_SHORT
    region = finding.region
    row = season.summary().iloc[season.dataset.rows[region]]
    if not row["level"]:
        return f"{region} has no value for last week, or for that week of an earlier year."
    level = _level_sentence(row, finding, season.dataset.subject.suppressed)
    return f"{level} {_peak_sentence(row, finding)}"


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
