"""An eSIR fit in plain words."""

from datetime import date

from vsir_core.forecasts.esir.fit import PROJECTED_DAYS
from vsir_core.forecasts.esir.result import Esir, convergence_warning
from vsir_core.reports.words.formatting import day_name

PURPOSE = "It shows what follows if contact takes the course on the left. For next week's cases, quote the outlook."
_PARAMETER_LABELS = {
    "beta": "Infection rate β at full contact",
    "gamma": "Removal rate γ",
    "r0": "R0",
}
# In the order of a fit's turning points.
_TURNING_POINT_LABELS = ("Active cases grow fastest", "Active cases peak")


def _day_or_beyond(day: date | None) -> str:
    return day_name(day) if day else f"not within {PROJECTED_DAYS} days"


def convergence_sentence(result: Esir, region: str) -> str:
    """Say which counts a region's fit used, and whether its Markov chains converged.

    Parameters
    ----------
    result
        The eSIR fits.
    region
        One of their regions.

    Returns
    -------
    str
        The first day fitted, with R-hat and the effective sample size; or why there is no fit.
    """
    fit = result.fits.get(region)
    if not fit:
        return f"{region} has no eSIR fit. {result.reasons[region]}"
    period = f"Fitted to the counts from {day_name(fit.start)}."
    warning = convergence_warning(fit)
    if warning:
        return f"{period} {warning}"
    return (
        f"{period} The chains agree: R-hat is {fit.r_hat:.2f} at worst, "
        f"and the effective sample size {fit.ess:,.0f} at least."
    )


def posterior_rows(result: Esir, region: str) -> list[list[str]]:
    """Tabulate the posterior of a region's parameters and turning points.

    Parameters
    ----------
    result
        The eSIR fits.
    region
        One of their regions.

    Returns
    -------
    list
        A header, and then rows of a label, the median and the 95% credible interval. Empty if there is no fit.
    """
    fit = result.fits.get(region)
    if not fit:
        return []
    table = [["", "Median", "95% credible interval"]]
    for name, (low, median, high) in fit.parameters.items():
        table.append([_PARAMETER_LABELS[name], f"{median:.3g}", f"{low:.3g} to {high:.3g}"])
    for label, days in zip(_TURNING_POINT_LABELS, fit.turning_points.values(), strict=True):
        earliest, median_day, latest = (_day_or_beyond(day) for day in days)
        table.append([label, median_day, f"{earliest} to {latest}"])
    return table
