"""The season in plain words."""

import numpy as np
import pandas as pd

from vsir_core.forecasts.season import NO_SEASON, TOO_SHORT, Season
from vsir_core.reports.words.phrases import about, counted, percent
from vsir_core.verdict.words import LIKELY

_FEW_YEARS = 3


def standing(season: Season | None, region: str) -> str:
    if season is None:
        return TOO_SHORT
    row = season.summary().iloc[season.dataset.rows[region]]
    if not row["level"]:
        return f"{region} has no count for last week, or for that week of an earlier year."
    usual = f"{about(round(row['usual_low']))} to {about(round(row['usual_high']))}"
    years = counted(row["years"], "earlier year") + (", which is little to go by" if row["years"] < _FEW_YEARS else "")
    level = (
        f"At about {about(round(row['cases']))} a week, cases in {region} are {row['level']} for the time of year: "
        f"{usual} is usual, by {years}."
    )
    if np.isnan(row["p_peak_passed"]):
        return f"{level} {NO_SEASON}"
    return f"{level} The chance that this season's peak has passed is {percent(row['p_peak_passed'])}."


def how_often_right(record: pd.DataFrame) -> str:
    """From `Season.record`."""
    bands = {
        f"{LIKELY:.0%} or more": record["chance"] >= LIKELY,
        f"{1 - LIKELY:.0%} or less": record["chance"] <= 1 - LIKELY,
    }
    parts = [
        f"{record['passed'][rows].mean():.0%} of the {counted(rows.sum(), 'week')} given {band}"
        for band, rows in bands.items()
        if rows.any()
    ]
    if not parts:
        return "The chance of the peak has no record here yet. That takes a finished season with another before it."
    return f"In earlier seasons, over all regions, the peak had passed in {', and in '.join(parts)}."
