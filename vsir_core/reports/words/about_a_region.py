"""One region's verdict and growth in plain words, from its row of `Estimates.status`."""

from math import isnan

import pandas as pd

from vsir_core.reports.words import paper_rule
from vsir_core.reports.words.about_late_reports import last_week_sentence
from vsir_core.reports.words.formatting import (
    StatusRow,
    chance_text,
    r_text,
    rounded_count,
    signed_percent,
    with_day_names,
)
from vsir_core.verdict import words
from vsir_core.verdict.words import FALLING, RISING

# A doubling or halving time is quoted only if it is shorter than this.
_MAX_PACE_DAYS = 365


def region_sentence(row: pd.Series) -> str:
    """Give one region's verdict.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        The verdict with the chance or the R that it follows, or why there is no verdict.
    """
    region = row["region"]
    verdict = row["verdict"]
    if verdict == words.NO_ESTIMATE:
        return f"{region} has no verdict. {with_day_names(row['verdict_reason'])}"
    if row["verdict_from"] == "r":
        return paper_rule.region_sentence(row)
    if verdict == words.ENDED:
        return f"{region} has no recent cases: none for {words.QUIET_DAYS} days or more."
    if verdict == words.FEW:
        return f"There are too few new cases in {region} to show a trend."

    trend = "could go either way" if verdict == words.UNCERTAIN else f"are {verdict}"
    chance = chance_text(row["p_growing"])
    return f"New cases {trend} in {region}: the chance that next week has more than the last is {chance}."


def growth_with_range(row: StatusRow) -> str:
    """Write the weekly change of a region's new cases, with its 95% interval.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        Such as "+20% (+5% to +37%)", or "" if the change is unknown.
    """
    growth = row["growth_per_week_pct"]
    if isnan(growth):
        return ""
    low = signed_percent(row["growth_per_week_pct_low"])
    high = signed_percent(row["growth_per_week_pct_high"])
    return f"{signed_percent(growth)} ({low} to {high})"


def growth_with_pace(row: StatusRow) -> str:
    """Write the weekly change of new cases, and where its direction is clear, the doubling or halving time.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        Such as "+20% (+5% to +37%), doubling in about 27 days", or "" if the change is unknown.
    """
    if row["growth_per_week_pct"] > 0:
        pace = "doubling"
        days = row["cases_doubling_days"]
        verdict_agrees = row["verdict"] in RISING
    else:
        pace = "halving"
        days = row["cases_halving_days"]
        verdict_agrees = row["verdict"] in FALLING
    interval_excludes_zero = row["growth_per_week_pct_low"] > 0 or row["growth_per_week_pct_high"] < 0
    direction_is_clear = interval_excludes_zero or verdict_agrees

    change = growth_with_range(row)
    if direction_is_clear and days < _MAX_PACE_DAYS:
        return f"{change}, {pace} in about {rounded_count(days)} days"
    return change


def region_detail(row: pd.Series) -> str:
    """Give the numbers behind one region's verdict.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        Last week's cases, their weekly change and R; or "" if the outbreak has ended or nothing is estimated.
    """
    has_r = not isnan(row["r"])
    has_growth = not isnan(row["growth_per_week_pct"])
    if row["verdict"] == words.ENDED or not (has_r or has_growth):
        return ""

    sentences = [last_week_sentence(row["new_cases_7d"], row["expected_late_7d"])]
    if has_growth:
        sentences.append(f"Their weekly change has lately been {growth_with_pace(row)}.")
    # Under the paper's rule, the verdict's own sentence gives R.
    if has_r and row["verdict_from"] != "r":
        sentences.append(f"R is {r_text(row['r'], row['r_low'], row['r_high'])}.")
    return " ".join(sentences)
