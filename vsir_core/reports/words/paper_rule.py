"""The verdict in words under the paper's rule. No sentence claims more than R's interval allows."""

from math import isnan

import numpy as np
import pandas as pd

from vsir_core.reports.words.phrases import listed, names_of, r_text
from vsir_core.settings import Settings
from vsir_core.verdict.from_r import days_to_confirm
from vsir_core.verdict.warnings import CONFLICTS
from vsir_core.verdict.words import DECLINING, FALLING, GROWING, NO_ESTIMATE, PAST, UNCERTAIN

NO_INTERVAL = "This method has no interval, so it cannot say whether transmission is growing."


def meanings(settings: Settings) -> dict[str, str]:
    return {
        GROWING: "R is clearly above 1",
        UNCERTAIN: "R may be above or below 1",
        DECLINING: "R is clearly below 1",
        PAST: f"below 1 for {days_to_confirm(settings)} days or more",
        NO_ESTIMATE: "too few cases or days",
    }


def headline(status: pd.DataFrame, noun: str) -> str:
    growing, falling = names_of(status, status["verdict"] == GROWING), status["verdict"].isin(FALLING).sum()
    if status["r_low"].isna().all():
        return NO_INTERVAL
    if growing:
        return f"Transmission is growing in {len(growing)} of {len(status)} {noun}: {listed(growing, 3)}."
    if not falling:
        return "The data cannot tell, in any region, whether transmission is growing or declining."
    if falling == len(status):
        return f"Transmission is declining in all {len(status)} {noun}."
    return f"Transmission is declining in {falling} of {len(status)} {noun}, and clearly growing in none."


def region_sentence(row: pd.Series) -> str:
    name, days = row["region"], int(row["days_below"])
    if isnan(row["r_low"]):
        return f"R is {row['r']:.2f} in {name}. {NO_INTERVAL}"
    verdicts = {
        GROWING: f"Transmission is growing in {name}",
        UNCERTAIN: f"The data cannot tell whether transmission is growing in {name}",
        DECLINING: f"Transmission is declining in {name}",
        PAST: f"{name} is past the turning point",
    }
    below = f", clearly below 1 for {days} {'day' if days == 1 else 'days'}" if days else ""
    but = next((f", but {text.partition(' but ')[2]}" for text in CONFLICTS if text in row["warning"]), "")
    return f"{verdicts[row['verdict']]}: R is {r_text(row['r'], row['r_low'], row['r_high'])}{below}{but}."


def caveat(status: pd.DataFrame) -> str:
    """Where R and the counts point different ways."""
    found = {text: names_of(status, np.array([text in warning for warning in status["warning"]])) for text in CONFLICTS}
    return " ".join(f"{text} in {listed(names, 3)}." for text, names in found.items() if names)


def certainty(status: pd.DataFrame, noun: str) -> str:
    clear, estimated = (status["sign"] != "").sum(), (status["verdict"] != NO_ESTIMATE).sum()
    return f"The 95% interval lies clear of 1 in {clear} of the {estimated} {noun} with an estimate."
