"""The sentences that go with a chart: comparisons of R, cautions about the curves, and what a map leaves out."""

from collections.abc import Mapping, Sequence
from datetime import date
from math import isnan

import numpy as np
import pandas as pd

from vsir_core.counts.period_values import step_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.estimators.comparisons import ROnDay, r_difference, r_on_day
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.reports.words import formatting

# Up to this many regions without a curve each get their reason. Of more, only the first few do.
_MAX_REASONS_IN_FULL = 4
_REASONS_WHEN_SHORTENED = 3
_MAX_METHODS_NAMED = 8


def _region_and_day(estimate: ROnDay) -> str:
    return f"{estimate.region} on {formatting.day_name(estimate.day)}"


def shown_r_on_day(estimates: DailyEstimates, region: str, day: date) -> tuple[ROnDay, str]:
    """Read a region's R on a day, unless it is withheld.

    Parameters
    ----------
    estimates
        The estimates.
    region
        One of their regions.
    day
        The date, which may be outside the data.

    Returns
    -------
    reading : ROnDay
        Its numbers are NaN if R is withheld, or has no estimate.
    why_withheld : str
        A sentence, or "" if it is not withheld.
    """
    reading = r_on_day(estimates, region, day)
    if isnan(reading.r):
        return reading, ""
    reason = estimates.why_withheld(estimates.dataset.rows[region], estimates.dataset.index_of(day))
    if reason:
        return ROnDay(region, day, r=np.nan, low=np.nan, high=np.nan), reason
    return reading, ""


def r_comparison(first: ROnDay, second: ROnDay) -> str:
    """Say whether one estimate of R is clearly higher than another.

    Parameters
    ----------
    first, second
        R with its 95% interval, each for one region on one day.

    Returns
    -------
    str
        The answer, or why there is none. A difference is clear if its own 95% interval leaves out 0.
    """
    if (first.region, first.day) == (second.region, second.day):
        return "Choose another region or another date to compare with."
    first_name = _region_and_day(first)
    second_name = _region_and_day(second)
    if isnan(first.r):
        return f"There is no estimate for {first_name}."
    if isnan(second.r):
        return f"There is no estimate for {second_name}."

    gap, gap_low, gap_high = r_difference(first, second)
    if isnan(gap_low):
        return (
            f"This method has no interval, so {first_name} ({first.r:.2f}) "
            f"and {second_name} ({second.r:.2f}) cannot be told apart."
        )
    first_r = formatting.r_text(first.r, first.low, first.high)
    second_r = formatting.r_text(second.r, second.low, second.high)
    values = f"R is {first_r} in {first_name}, and {second_r} in {second_name}."
    if gap_low <= 0 <= gap_high:
        return f"No clear difference. {values} The gap is within their uncertainty."
    direction = "higher" if gap > 0 else "lower"
    return f"The first is clearly {direction}. {values} The gap is more than their uncertainty."


def method_agreement(readings: Mapping[str, ROnDay]) -> str:
    """Say whether several methods put R on the same side of 1.

    Parameters
    ----------
    readings
        Each method's estimate for the same region and day, by the method's name. Those without an interval are ignored.

    Returns
    -------
    str
        One sentence.
    """
    with_interval = {name: estimate for name, estimate in readings.items() if not isnan(estimate.r + estimate.low)}
    total = len(with_interval)
    if total < 2:
        return "Too few methods have an estimate on this date to compare."

    above = [name for name, estimate in with_interval.items() if estimate.low > 1]
    below = [name for name, estimate in with_interval.items() if estimate.high < 1]
    if above and below:
        above_names = formatting.join_names(above, _MAX_METHODS_NAMED)
        below_names = formatting.join_names(below, _MAX_METHODS_NAMED)
        return f"The methods disagree: R is clearly above 1 by {above_names}, and below by {below_names}."
    if not above and not below:
        return f"None of the {total} methods with an interval can tell which side of 1 R is on."

    side = "above" if above else "below"
    decided = len(above) + len(below)
    if decided == total:
        return f"All {total} methods with an interval agree that R is {side} 1."
    return f"The methods do not conflict: {decided} of {total} find R {side} 1, and the rest cannot tell."


def _reasons_not_drawn(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    reasons = {region: why_no_curve(estimates, region) for region in regions}
    sentences = [f"{region} is not drawn. {reason}" for region, reason in reasons.items() if reason]
    if len(sentences) <= _MAX_REASONS_IN_FULL:
        return sentences
    left_out = len(sentences) - _REASONS_WHEN_SHORTENED
    return [*sentences[:_REASONS_WHEN_SHORTENED], f"{left_out} more are not drawn; the table says why."]


def _on_last_day(values: np.ndarray, estimates: DailyEstimates, region: str) -> float:
    row = estimates.dataset.rows[region]
    return values[row, estimates.counts.last[row]]


def _reasons_withheld(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    """Explain the curves that stop short of the last day."""
    regions_by_reason: dict[str, list[str]] = {}
    for region in regions:
        row = estimates.dataset.rows[region]
        reason = estimates.why_withheld(row, estimates.counts.last[row])
        if reason and not why_no_curve(estimates, region):
            regions_by_reason.setdefault(reason, []).append(region)
    sentences = []
    for reason, names in regions_by_reason.items():
        sentences.append(f"The latest R is withheld in {formatting.join_names(names)}. {reason}")
    return sentences


def _regions_whose_r_swings(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    """Find the regions with a weekly rhythm of reports whose R is mostly the paper's own estimate."""
    swinging = []
    for note in estimates.notes:
        if note.kind != "rhythm" or not note.region or note.region not in regions:
            continue
        paper_share = _on_last_day(estimates.basis.paper, estimates, note.region)
        if paper_share > 0.5:
            swinging.append(note.region)
    return swinging


def why_no_r_chart(estimates: DailyEstimates, regions: Sequence[str], days: int = 0) -> str:
    """Say why a chart of R would be empty, so that the epidemic curve can take its place.

    Parameters
    ----------
    estimates
        The estimates behind the curves.
    regions
        The regions that the chart was asked to draw.
    days
        How many of the last days it shows, or 0 for all.

    Returns
    -------
    str
        That no R is drawn, with the regions' reason if they share one. It is "" if there is a curve, or no region.
    """
    rows = [estimates.dataset.rows[region] for region in regions]
    if not rows or np.isfinite(shown_series(estimates, "r")[rows, -days:]).any():
        return ""
    last_days = estimates.counts.last
    reasons = {estimates.why_withheld(row, last_days[row]) or estimates.why_not(row, last_days[row]) for row in rows}
    reason = reasons.pop() if len(reasons) == 1 else ""
    reason = reason or "The counts of the days shown do not support one."
    return formatting.with_day_names(f"No R is drawn for {formatting.join_names(list(regions))}. {reason}")


def missing_curves(estimates: DailyEstimates, regions: Sequence[str], days: int = 0) -> list[str]:
    """Explain the curves of R that are not drawn, or that stop short of the last day.

    Parameters
    ----------
    estimates
        The estimates behind the curves.
    regions
        The regions that the chart was asked to draw.
    days
        How many of the last days it shows, or 0 for all.

    Returns
    -------
    list
        A sentence or two for each reason.
    """
    if why_none := why_no_r_chart(estimates, regions, days):
        return [why_none]
    return _reasons_not_drawn(estimates, regions) + _reasons_withheld(estimates, regions)


def curve_cautions(estimates: DailyEstimates, regions: Sequence[str], days: int = 0) -> list[str]:
    """List what a reader of these regions' curves must be told.

    Parameters
    ----------
    estimates
        The estimates behind the curves.
    regions
        The regions that the chart was asked to draw.
    days
        How many of the last days it shows, or 0 for all.

    Returns
    -------
    list
        Sentences on missing curves, the method's first general note, inferred recoveries and weekly rhythms.
    """
    cautions = missing_curves(estimates, regions, days)

    general_notes = [note.text for note in estimates.fit.notes if note.region is None]
    cautions += general_notes[:1]

    inferred = [region for region in regions if _on_last_day(estimates.counts.inferred, estimates, region)]
    if inferred:
        names = formatting.join_names(inferred)
        cautions.append(f"Recoveries are inferred from D in {names}, so active cases and γ there are assumptions.")

    swinging = _regions_whose_r_swings(estimates, regions)
    if swinging:
        names = formatting.join_names(swinging)
        cautions.append(f"Reports follow a weekly rhythm in {names}, which makes the paper's R swing.")
    return cautions


def spike_note(dataset: Dataset) -> str:
    """Say which reporting spikes the estimates spread over earlier days.

    Parameters
    ----------
    dataset
        The counts. Spikes after their last day are ignored.

    Returns
    -------
    str
        One sentence, or "" if no spike is spread.
    """
    spikes = [f"{region} on {formatting.day_name(day)}" for region, day in dataset.spikes if day <= dataset.end]
    if not spikes:
        return ""
    return f"The estimates spread the reporting spike of {formatting.join_names(spikes, 2)} over the week before."


def map_note(dataset: Dataset, measure: str, by_trend: bool, regions: int, most_tiles: int) -> str:
    """Say what the map or the tiles leave out, and what their numbers are.

    Parameters
    ----------
    dataset
        The counts. If none of their regions has a shape, tiles stand in for the map.
    measure
        What the colours show: a key of `MAP_MEASURES`.
    by_trend
        Whether the verdict follows the trend, as against R.
    regions
        How many regions there are to show.
    most_tiles
        How many tiles there is room for.

    Returns
    -------
    str
        Up to two sentences, or "" if there is nothing to add.
    """
    is_weekly_cases = dataset.subject.measure is Measure.COUNT and dataset.unit is not Unit.MONTH
    if measure == "r" and not is_weekly_cases:
        return "This needs daily or weekly counts of cases."
    if measure == "rate" and dataset.values is None and np.isnan(dataset.population).all():
        return "This needs a column of populations."

    sentences = []
    if dataset.shapes and dataset.shapes.regions:
        unmapped = [region for region in dataset.largest() if region not in dataset.shapes.regions]
        if unmapped:
            sentences.append(f"Not on the map: {formatting.join_names(unmapped)}.")
        if dataset.shapes.insets:
            sentences.append("Insets are not to scale.")
        return " ".join(sentences)

    if measure == "verdict" and by_trend:
        sentences.append(f"The number is the trend's change a {step_of(dataset)}.")
    if regions > most_tiles:
        ranking = "most cases" if dataset.values is None else "the highest values"
        sentences.append(f"The {most_tiles} regions with {ranking}.")
    return " ".join(sentences)


def active_summary(status: pd.DataFrame, noun: str) -> str:
    """Say how many active cases there are in all.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence.
    """
    active = formatting.rounded_count(status["active"].sum())
    return f"There are about {active} active cases across the {noun}."
