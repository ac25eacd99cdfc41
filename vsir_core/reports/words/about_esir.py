"""An eSIR fit in plain words."""

from datetime import date

from vsir_core.forecasts.esir.fit import AHEAD
from vsir_core.forecasts.esir.result import Esir, doubt_about
from vsir_core.reports.words.phrases import day_name

PURPOSE = "It shows what follows if contact takes the course on the left. For next week's cases, quote the outlook."
_NAMES = {"beta": "Infection rate β at full contact", "gamma": "Removal rate γ", "r0": "R0"}


def _day(day: date | None) -> str:
    return day_name(day) if day else f"not within {AHEAD} days"


def mixing(result: Esir, region: str) -> str:
    if not (fit := result.fits.get(region)):
        return f"{region} has no eSIR fit. {result.reasons[region]}"
    settled = (
        f"The chains agree: R-hat is {fit.r_hat:.2f} at worst, and the effective sample size {fit.ess:,.0f} at least."
    )
    return f"Fitted to the counts from {day_name(fit.start)}. {doubt_about(fit) or settled}"


def rows(result: Esir, region: str) -> list[list[str]]:
    if not (fit := result.fits.get(region)):
        return []
    numbers = [
        [_NAMES[name], f"{median:.3g}", f"{low:.3g} to {high:.3g}"]
        for name, (low, median, high) in fit.parameters.items()
    ]
    events = zip(("Active cases grow fastest", "Active cases peak"), fit.turning_points.values(), strict=True)
    days = [[name, _day(median), f"{_day(low)} to {_day(high)}"] for name, (low, median, high) in events]
    return [["", "Median", "95% credible interval"], *numbers, *days]
