"""The colour classes of a map or of tiles, and what is written on each region.

A map is coloured by one of `MAP_MEASURES`: the trend's verdict, the level against what is usual, the rate, or R.
"""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vsir_core.alerting.usual import Level
from vsir_core.arrays import Array, divide
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.errors import unknown_name_error
from vsir_core.figures.theme import INK, MUTED, VERDICT_STYLES, WHITE
from vsir_core.verdict import words

# Each measure's name in a link or an option, and its label.
MAP_MEASURES = {"verdict": "The trend", "level": "The level", "rate": "The rate", "r": "R"}

# One region's row of the status table, by column.
StatusRow = Mapping[Hashable, Any]

_R_EDGES = (0.7, 0.9, 1.1, 1.5)
# From the lowest class to the highest.
_R_FILLS = ("#2b72b3", "#bcdaf1", "#ddd8cc", "#f4b183", "#b3261e")
_INCIDENCE_FILLS = ("#f2eef7", "#cbbde0", "#9e86c4", "#6f4ba0", "#3f1d70")
# Those of them that need white text.
_DARK_FILLS = ("#2b72b3", "#b3261e", "#6f4ba0", "#3f1d70")


class MapClass(NamedTuple):
    """One entry of a map's legend. Classes sort in the legend's order.

    Attributes
    ----------
    order
        Its position in the legend, where the lowest comes first.
    label
        Its name in the legend.
    fill
        The colour of its regions.
    ink
        The colour of text that can be read on `fill`.
    mark
        The symbol on its regions, which only a verdict and a level have.
    """

    order: int
    label: str
    fill: str
    ink: str = INK
    mark: str = ""

    @property
    def border(self) -> str:
        """The colour of a line between two of its regions."""
        return WHITE if self.ink == WHITE else MUTED


NO_DATA = MapClass(order=99, label="no data", fill="#f6f7f8")
# The symbols are not the trend's arrows, since a level may be high and falling.
_LEVEL_CLASSES: dict[str, MapClass] = {
    Level.FAR_ABOVE: MapClass(0, f"++ {Level.FAR_ABOVE}", "#7f2704", WHITE, "++"),
    Level.ABOVE: MapClass(1, f"+ {Level.ABOVE}", "#fd9f56", INK, "+"),
    Level.USUAL: MapClass(2, f"○ {Level.USUAL}", "#e4e1d8", INK, "○"),
    Level.BELOW: MapClass(3, f"− {Level.BELOW}", "#9fd3cb", INK, "−"),
}
_NO_LEVEL = NO_DATA._replace(order=98, label="no usual range")


def map_measure(name: str) -> str:
    """Find what a map is to be coloured by.

    Parameters
    ----------
    name
        A key of `MAP_MEASURES`, or "trend" for the verdict.

    Returns
    -------
    str
        The key.

    Raises
    ------
    InputError
        If there is no such measure.
    """
    if name == "trend":
        return "verdict"
    if name not in MAP_MEASURES:
        raise unknown_name_error("measure for the map", name, ["trend", *MAP_MEASURES])
    return name


def map_title(measure: str, dataset: Dataset) -> str:
    """Say what a map's colours show.

    Parameters
    ----------
    measure
        A key of `MAP_MEASURES`.
    dataset
        The data, on which the unit of a rate depends.

    Returns
    -------
    str
        A heading, such as "Cases per 100,000 in 7 days".
    """
    if measure == "level":
        return "The level against what is usual"
    if measure != "rate":
        return MAP_MEASURES[measure]
    if dataset.subject.measure is Measure.SHARE:
        return "Percent in the last period"
    if dataset.subject.measure is Measure.LEVEL:
        return "Value in the last period"
    return "Cases per 100,000 in the last month" if dataset.unit is Unit.MONTH else "Cases per 100,000 in 7 days"


def with_rates(status: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """Add the column "rate", which `classify` and `value_label` need for that measure.

    Parameters
    ----------
    status
        The status table.
    dataset
        The data that it is of.

    Returns
    -------
    pandas.DataFrame
        The table with the rate that `map_title` names. Shares and levels are rates already.
    """
    if dataset.values is not None:
        return status.assign(rate=status["last_period"])
    if dataset.unit is not Unit.MONTH:
        return status.assign(rate=status["new_per_100k_7d"])
    population = status["region"].map(dict(zip(dataset.regions, dataset.population, strict=True)))
    return status.assign(rate=1e5 * divide(status["last_period"].to_numpy(), population.to_numpy()))


def classify(status: pd.DataFrame, measure: str) -> dict[str, MapClass]:
    """Put each region in a colour class.

    Parameters
    ----------
    status
        The status table, with a row for each region.
    measure
        A key of `MAP_MEASURES`. The classes of R are fixed, and those of incidence follow the highest region.

    Returns
    -------
    dict
        Each region's class, in the table's order. It is `NO_DATA` where R or the incidence is missing.
    """
    if measure == "r":
        classes = _classes_by_value(status["r"].to_numpy(), _R_EDGES, _R_FILLS)
    elif measure == "rate":
        incidence = status["rate"].to_numpy()
        classes = _classes_by_value(incidence, _incidence_edges(incidence), _INCIDENCE_FILLS)
    elif measure == "level":
        classes = [_LEVEL_CLASSES.get(level, _NO_LEVEL) for level in status["level"]]
    else:
        class_of_verdict = _verdict_classes()
        classes = [class_of_verdict[verdict] for verdict in status["verdict"]]
    return dict(zip(status["region"], classes, strict=True))


def _verdict_classes() -> dict[str, MapClass]:
    classes: dict[str, MapClass] = {}
    for order, (verdict, style) in enumerate(VERDICT_STYLES.items()):
        classes[verdict] = MapClass(order, f"{style.mark} {verdict}", style.fill, style.ink, style.mark)
    return classes


def _incidence_edges(incidence: Array) -> list[float]:
    """Neighbours in the series 0.1, 0.3, 1, 3, 10, 30 and so on, the last of which the highest region reaches."""
    highest = np.fmax.reduce(incidence, initial=1e-3)
    # A step is half a power of ten, which is rounded to a factor of 3.
    last_step = int(np.floor(2 * np.log10(highest)))
    edge_count = len(_INCIDENCE_FILLS) - 1
    edges = []
    for step in range(last_step - edge_count + 1, last_step + 1):
        power, is_half_step = divmod(step, 2)
        leading_digit = 3 if is_half_step else 1
        edges.append(leading_digit * 10.0**power)
    return edges


def _classes_by_value(values: Array, edges: Sequence[float], fills: Sequence[str]) -> list[MapClass]:
    """The class of each value. One that lies on an edge belongs to the class above it."""
    edge_names = [f"{edge:,.10g}" for edge in edges]
    labels = [f"under {edge_names[0]}"]
    labels += [f"{low} to {high}" for low, high in pairwise(edge_names)]
    labels += [f"{edge_names[-1]} or more"]

    classes = []
    for rank, (label, fill) in enumerate(zip(labels, fills, strict=True)):
        ink = WHITE if fill in _DARK_FILLS else INK
        # The legend starts with the highest class.
        classes.append(MapClass(-rank, label, fill, ink))

    ranks = np.searchsorted(edges, values, side="right")
    return [NO_DATA if np.isnan(value) else classes[rank] for value, rank in zip(values, ranks, strict=True)]


def is_disputed(row: StatusRow) -> bool:
    """Tell whether a region's counts point the other way from its verdict.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    bool
        True if the verdict follows R, and carries a warning that new or active cases disagree.
    """
    return row["verdict_from"] == "r" and bool(row["r_conflict"])


def value_label(row: StatusRow, measure: str) -> str:
    """Write the number that a region's class follows, for its tile.

    Parameters
    ----------
    row
        The region's row of the status table.
    measure
        A key of `MAP_MEASURES`.

    Returns
    -------
    str
        R, the rate, the level, or what the verdict rests on: the trend's change a period, or R with "!" where it
        is disputed. It is empty for a verdict that rests on neither.
    """
    if measure == "verdict":
        return _verdict_value_label(row)
    if measure == "level":
        return str(row["level"]) if row["level"] in _LEVEL_CLASSES else "–"
    return _number_label(row[measure])


def _number_label(value: float) -> str:
    if np.isnan(value):
        return "–"
    return f"{value:,.2f}" if value < 10 else f"{value:,.0f}"


def _verdict_value_label(row: StatusRow) -> str:
    if row["verdict"] in (words.FEW, words.ENDED, words.NO_ESTIMATE):
        return ""
    if row["verdict_from"] == "r":
        r = "" if np.isnan(row["r"]) else f"{row['r']:.2f}"
        return f"{r} !".strip() if is_disputed(row) else r
    change = row["growth_per_period_pct"]
    if np.isnan(change):
        return ""
    return f"{round(change):+,}%".replace("-", "−") if round(change) else "0%"


def region_marks(status: pd.DataFrame, measure: str) -> dict[str, str]:
    """Choose what stands on each shape beside its name, so that colour is not the only cue.

    Parameters
    ----------
    status
        The status table.
    measure
        A key of `MAP_MEASURES`.

    Returns
    -------
    dict
        For each region, the symbol of its verdict or its level, or else its number.
    """
    if measure in ("r", "rate"):
        return dict(zip(status["region"], map(_number_label, status[measure]), strict=True))
    return {region: map_class.mark for region, map_class in classify(status, measure).items()}


def hover_text(row: StatusRow, measure: str = "verdict") -> str:
    """Write what a region shows under the pointer.

    Parameters
    ----------
    row
        The region's row of the status table.
    measure
        A key of `MAP_MEASURES`. A level or a rate takes the verdict's place.

    Returns
    -------
    str
        Its name, with the reason for its verdict if the table gives one. Otherwise with the verdict, and R and
        the incidence where they are known. It is not escaped.
    """
    if measure == "level":
        if row["level"] not in _LEVEL_CLASSES:
            return f"{row['region']}: {_NO_LEVEL.label}"
        usual = " to ".join(f"{round(row[end], 1):,.10g}" for end in ("usual_low", "usual_high"))
        return f"{row['region']}: {row['level']} (the usual range is {usual})"
    if measure == "rate":
        return f"{row['region']}: {_number_label(row['rate'])}"
    if row["verdict_reason"]:
        return f"{row['region']}: {row['verdict_reason']}"
    facts = [row["verdict"]]
    if row["r_withheld"]:
        facts.append("R withheld")
    elif not np.isnan(row["r"]):
        facts.append(f"R {row['r']:.2f} ({row['r_low']:.2f} to {row['r_high']:.2f})")
    if not np.isnan(row["new_per_100k_7d"]):
        facts.append(f"{_number_label(row['new_per_100k_7d'])} per 100,000")
    return f"{row['region']}: {', '.join(facts)}"


def map_numbers(status: pd.DataFrame) -> dict[str, np.ndarray]:
    """Pick the columns of a map's CSV, which are the same for every measure.

    Parameters
    ----------
    status
        The status table of the regions on the map.

    Returns
    -------
    dict
        An entry for `Chart.numbers`, in which "series" is the region and "value" is R.
    """
    status_columns = {
        "series": "region",
        "date": "date",
        "state": "state",
        "value": "r",
        "low": "r_low",
        "high": "r_high",
        "verdict": "verdict",
        "p_growing": "p_growing",
        "new_per_100k_7d": "new_per_100k_7d",
        "growth_per_period_pct": "growth_per_period_pct",
        "rate": "rate",
        "level": "level",
    }
    return {name: status[column].to_numpy() for name, column in status_columns.items()}
