"""Numbers, names and comparisons in plain words."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Mask
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.comparisons import ROnDay, difference
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.verdict.words import ENDED, whole_percent


def day_name(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def with_day_names(text: str) -> str:
    """Notes write dates as the command line does. Pages and hand-outs write them one way, as here."""

    def named(found: re.Match[str]) -> str:
        try:
            return day_name(date.fromisoformat(found[0]))
        except ValueError:
            return found[0]

    return re.sub(r"(?<![\w\"-])\d{4}-\d\d-\d\d(?![\w-])", named, text)


def with_range(middle: float, low: float, high: float) -> str:
    """All three rounded alike, and finely enough to tell the ends apart."""
    digits = -max(int(np.log10(max(high - low, 1))) - 1, 0)
    return "{:,.0f} ({:,.0f} to {:,.0f})".format(*(round(float(value), digits) for value in (middle, low, high)))


def listed(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def about(count: float) -> str:
    """A forecast count, to two significant figures."""
    return f"{float(f'{count:.2g}'):,.0f}"


def r_text(r: float, low: float, high: float) -> str:
    if isnan(r):
        return "–"
    return f"{r:.2f}" if isnan(low) else f"{r:.2f} ({low:.2f} to {high:.2f})"


def percent(chance: float) -> str:
    if isnan(chance):
        return "–"
    return "under 5%" if chance < 0.05 else "over 95%" if chance > 0.95 else f"{whole_percent(chance)}%"


def chance(row: Mapping[Any, Any] | pd.Series) -> str:
    """Of a rise, from a row of the status table. After an outbreak's end there is nothing to rise from."""
    return "–" if row["verdict"] == ENDED else percent(row["p_growing"])


def signed(change: float) -> str:
    """A change in percent."""
    return "–" if isnan(change) else f"{round(change):+,}%".replace("+0%", "0%").replace("-", "−")


def names_of(status: pd.DataFrame, rows: "Mask | pd.Series[bool]") -> list[str]:
    """Most new cases first, since only the first few are named."""
    kept = np.asarray(rows)
    cases, regions = status["new_cases_7d"].to_numpy()[kept], status["region"].to_numpy()[kept]
    return list(regions[(-cases).argsort(kind="stable")])


def comparison(first: ROnDay, second: ROnDay) -> str:
    if (first.region, first.day) == (second.region, second.day):
        return "Choose another region or another date to compare with."
    one, other = (f"{reading.region} on {day_name(reading.day)}" for reading in (first, second))
    if isnan(first.r) or isnan(second.r):
        return f"There is no estimate for {one if isnan(first.r) else other}."
    gap, low, high = difference(first, second)
    if isnan(low):
        return (
            f"This method has no interval, so {one} ({first.r:.2f}) and {other} ({second.r:.2f}) cannot be told apart."
        )
    texts = [r_text(reading.r, reading.low, reading.high) for reading in (first, second)]
    values = f"R is {texts[0]} in {one}, and {texts[1]} in {other}."
    if low <= 0 <= high:
        return f"No clear difference. {values} The gap is within their uncertainty."
    return f"The first is clearly {'higher' if gap > 0 else 'lower'}. {values} The gap is more than their uncertainty."


def cautions(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    """What a reader of these regions' curves must be told."""
    rows, counts = estimates.dataset.rows, estimates.counts
    texts = [f"{region} is not drawn. {estimates.reasons[region]}" for region in regions if region in estimates.reasons]
    texts = texts if len(texts) < 5 else [*texts[:3], f"{len(texts) - 3} more are not drawn; the table says why."]
    texts += [note.text for note in estimates.fit.notes if note.region is None][:1]
    last = {region: (rows[region], counts.last[rows[region]]) for region in regions}
    if inferred := [region for region in regions if counts.inferred[last[region]]]:
        texts.append(
            f"Recoveries are inferred from D in {listed(inferred)}, so active cases and γ there are assumptions."
        )
    rhythmic = [note.region for note in estimates.notes if note.kind == "rhythm" and note.region in regions]
    if swinging := [region for region in rhythmic if region and estimates.basis.paper[last[region]] > 0.5]:
        texts.append(f"Reports follow a weekly rhythm in {listed(swinging)}, which makes the paper's R swing.")
    return texts


def spikes(dataset: Dataset) -> str:
    named = [f"{region} on {day_name(day)}" for region, day in dataset.spikes if day <= dataset.end]
    return f"The estimates spread the reporting spike of {listed(named, 2)} over the week before." if named else ""


def map_note(dataset: Dataset, measure: str, by_chance: bool, regions: int, most_tiles: int) -> str:
    """What the map or the tiles leave out, and what their numbers are."""
    if measure == "rate" and np.isnan(dataset.population).all():
        return "This needs a column of populations."
    if matched := dataset.shapes.regions if dataset.shapes else {}:
        lacking = [region for region in dataset.largest() if region not in matched]
        return f"Not on the map: {listed(lacking)}." if lacking else ""
    number = "The number is the chance of a rise next week." if measure == "verdict" and by_chance else ""
    cut = f"The {most_tiles} regions with most cases." if regions > most_tiles else ""
    return f"{number} {cut}".strip()


def active_summary(status: pd.DataFrame, noun: str) -> str:
    return f"There are about {about(status['active'].sum())} active cases across the {noun}."


def agreement(readings: Mapping[str, ROnDay]) -> str:
    """Whether methods put R on the same side of 1. Those without an interval have no say."""
    judged = {name: one for name, one in readings.items() if not isnan(one.r + one.low)}
    above = [name for name, one in judged.items() if one.low > 1]
    below = [name for name, one in judged.items() if one.high < 1]
    if len(judged) < 2:
        return "Too few methods have an estimate on this date to compare."
    if above and below:
        return f"The methods disagree: R is clearly above 1 by {listed(above, 8)}, and below by {listed(below, 8)}."
    if not (clear := above or below):
        return f"None of the {len(judged)} methods with an interval can tell which side of 1 R is on."
    side = "above" if above else "below"
    if len(clear) == len(judged):
        return f"All {len(judged)} methods with an interval agree that R is {side} 1."
    return f"The methods do not conflict: {len(clear)} of {len(judged)} find R {side} 1, and the rest cannot tell."
