"""The verdict in words under the rule of Sun et al. (2020). No sentence claims more than R's interval allows."""

from math import isnan

import pandas as pd

from vsir_core.reports.words.formatting import join_names, r_text, regions_by_cases
from vsir_core.settings import Settings
from vsir_core.verdict.from_r import days_to_confirm
from vsir_core.verdict.warnings import Conflict
from vsir_core.verdict.words import DECLINING, FALLING, GROWING, NO_ESTIMATE, PAST, UNCERTAIN

_NO_INTERVAL = "This method has no interval, so it cannot say whether transmission is growing."
_REGION_VERDICTS = {
    GROWING: "Transmission is growing in {region}",
    UNCERTAIN: "The data cannot tell whether transmission is growing in {region}",
    DECLINING: "Transmission is declining in {region}",
    PAST: "{region} is past the turning point",
}
_MAX_REGIONS_NAMED = 3


def verdict_meanings(settings: Settings) -> dict[str, str]:
    """Explain each verdict that the paper's rule can give.

    Parameters
    ----------
    settings
        They set the days below 1 that confirm a turning point.

    Returns
    -------
    dict
        A few words for each verdict, the most urgent first.
    """
    return {
        GROWING: "R is clearly above 1",
        UNCERTAIN: "R may be above or below 1",
        DECLINING: "R is clearly below 1",
        PAST: f"below 1 for {days_to_confirm(settings)} days or more",
        NO_ESTIMATE: "too few cases or days",
    }


def headline(status: pd.DataFrame, noun: str) -> str:
    """Answer the question "is transmission growing?" for several regions.

    Parameters
    ----------
    status
        A table from `Estimates.status` under the paper's rule, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence, which leads with growth wherever there is any.
    """
    if status["r_low"].isna().all() and (status["r_withheld"] == "").all():
        return _NO_INTERVAL
    total = len(status)

    growing = regions_by_cases(status, status["verdict"] == GROWING)
    if growing:
        names = join_names(growing, _MAX_REGIONS_NAMED)
        return f"Transmission is growing in {len(growing)} of {total} {noun}: {names}."

    declining = status["verdict"].isin(FALLING).sum()
    if not declining:
        return "The data cannot tell, in any region, whether transmission is growing or declining."
    if declining == total:
        return f"Transmission is declining in all {total} {noun}."
    return f"Transmission is declining in {declining} of {total} {noun}, and clearly growing in none."


def region_sentence(row: pd.Series) -> str:
    """Give one region's verdict, with the R that it follows.

    Parameters
    ----------
    row
        The status table's row for a region that has an estimate.

    Returns
    -------
    str
        The verdict, how long R has been clearly below 1, and whether the counts point the other way.
    """
    region = row["region"]
    verdict = _REGION_VERDICTS[row["verdict"]].format(region=region)
    conflict = f", but {Conflict(row['r_conflict']).counts_say}" if row["r_conflict"] else ""
    if row["r_withheld"]:
        return f"{verdict}{conflict}. {row['r_withheld']}"
    if isnan(row["r_low"]):
        return f"R is {row['r']:.2f} in {region}. {_NO_INTERVAL}"

    sentence = f"{verdict}: R is {r_text(row['r'], row['r_low'], row['r_high'])}"
    days_below = int(row["days_below"])
    if days_below:
        unit = "day" if days_below == 1 else "days"
        sentence += f", clearly below 1 for {days_below} {unit}"
    return f"{sentence}{conflict}."


def caveat(status: pd.DataFrame) -> str:
    """Say where R and the counts point different ways.

    Parameters
    ----------
    status
        A table from `Estimates.status` under the paper's rule.

    Returns
    -------
    str
        A sentence for each kind of conflict, or "" if there is none.
    """
    sentences = []
    for conflict in Conflict:
        regions = regions_by_cases(status, status["r_conflict"] == conflict)
        if regions:
            sentences.append(f"{conflict} in {join_names(regions, _MAX_REGIONS_NAMED)}.")
    return " ".join(sentences)


def certainty(status: pd.DataFrame, noun: str) -> str:
    """Say in how many regions R's interval lies on one side of 1.

    Parameters
    ----------
    status
        A table from `Estimates.status` under the paper's rule, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence.
    """
    clear = (status["sign"] != "").sum()
    estimated = (status["verdict"] != NO_ESTIMATE).sum()
    return f"The 95% interval lies clear of 1 in {clear} of the {estimated} {noun} with an estimate."
