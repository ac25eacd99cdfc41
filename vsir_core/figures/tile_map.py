"""A map of regions as equal tiles, on which no borders are drawn."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vsir_core.arrays import Index
from vsir_core.figures.chart import Chart
from vsir_core.figures.map_classes import (
    MapClass,
    StatusRow,
    classify,
    hover_text,
    is_disputed,
    map_numbers,
    value_label,
)
from vsir_core.figures.theme import WHITE, Style, escape_label, shorten
from vsir_core.verdict.status import by_urgency, rows_of

_FRAME_HEIGHT_PX = 50
_TILE_HEIGHT_PX = 52
_TILE_GAP_PX = 4

_SMALL_TILE_WIDTH_PX = 85
_ROOMY_TILE_WIDTH_PX = 100
_TALLEST_SMALL_TILE_PX = 90
_SMALL_TILE_GAP_PX = 2
_LETTER_WIDTH_EM = 0.63
_LEAST_LETTERS_CARRIED_OVER = 5


def tile_positions(regions: list[str], tiles: Mapping[str, tuple[int, int]], columns: int) -> tuple[Index, Index]:
    """Lay regions out on a grid: geographically if `tiles` has them all, and otherwise in reading order.

    Parameters
    ----------
    regions
        The regions to lay out.
    tiles
        The geographic row and column of each region that has them.
    columns
        The width of a grid in reading order.

    Returns
    -------
    tuple
        Each region's row and its column, from 0 at the top left, each shaped (regions,).
    """
    if not all(region in tiles for region in regions):
        return np.divmod(np.arange(len(regions)), columns)
    row, column = np.array([tiles[region] for region in regions]).T
    return row - row.min(), column - column.min()


def tile_map(
    status: pd.DataFrame,
    tiles: Mapping[str, tuple[int, int]],
    measure: str = "verdict",
    columns: int = 8,
    max_name_letters: int = 16,
) -> Chart:
    """Draw a coloured tile for each region, with its name and its value.

    Parameters
    ----------
    status
        The status table of the regions to draw, with one row at least.
    tiles
        The geographic row and column of each region. If any is missing, the most urgent regions come first.
    measure
        What the colours show: a key of `MAP_MEASURES`.
    columns
        How many tiles make a row, where they are not geographic.
    max_name_letters
        A longer name is shortened.

    Returns
    -------
    Chart
        A chart as tall as its tiles need, on which a click names the region.
    """
    status = by_urgency(status)
    status_rows = rows_of(status)
    y, x = tile_positions(list(status["region"]), tiles, columns)
    classes = list(classify(status, measure).values())
    legend_classes = sorted(set(classes))

    # Each cell holds the position of its class in the legend, or NaN if it has no region.
    cells = np.full((y.max() + 1, x.max() + 1), np.nan)
    cells[y, x] = [legend_classes.index(map_class) for map_class in classes]

    chart = Chart()
    chart.data.append(_coloured_cells(cells, legend_classes))
    for map_class in legend_classes:
        chart.data.append(_legend_entry(map_class.label, map_class.fill))
    chart.data.append(
        {
            "type": "scatter",
            "mode": "text",
            "x": x.tolist(),
            "y": y.tolist(),
            "text": _tile_texts(status_rows, classes, measure, max_name_letters),
            "textfont": {"color": [map_class.ink for map_class in classes]},
            "hovertext": [escape_label(hover_text(row, measure)) for row in status_rows],
            "hoverinfo": "text",
            "customdata": [row["region"] for row in status_rows],  # a click opens the region
            "showlegend": False,
        }
    )
    if measure == "verdict" and any(is_disputed(row) for row in status_rows):
        chart.data.append(_legend_entry("! the counts point the other way", WHITE))
    chart.numbers.append(map_numbers(status))

    grid_rows, grid_columns = cells.shape
    chart.layout["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    chart.layout["font"]["size"] = 12
    chart.layout |= {
        "xaxis": {"visible": False, "fixedrange": True, "range": [-0.5, grid_columns - 0.5]},
        "yaxis": {"visible": False, "fixedrange": True, "range": [grid_rows - 0.5, -0.5]},
        "margin": {"l": 0, "r": 0, "t": 30, "b": 0},
        "height": _FRAME_HEIGHT_PX + _TILE_HEIGHT_PX * grid_rows,
        "hoverdistance": 40,
        "showlegend": True,
    }
    return chart


def small_tile_map(
    status: pd.DataFrame, tiles: Mapping[str, tuple[int, int]], measure: str, size_px: tuple[int, int]
) -> Chart:
    """Draw the tiles in little room, with smaller type, and long names on two lines.

    Parameters
    ----------
    status, tiles, measure
        As for `tile_map`.
    size_px
        The width and the height at which the chart will be shown.

    Returns
    -------
    Chart
        A chart on which a click names the region.
    """
    columns = min(math.ceil(math.sqrt(len(status))), size_px[0] // _SMALL_TILE_WIDTH_PX)
    chart = tile_map(status, tiles, measure, columns)
    grid_rows, grid_columns = chart.data[0]["z"].shape
    tile_width = size_px[0] / grid_columns
    font_size = 12 if tile_width >= _ROOMY_TILE_WIDTH_PX else 10
    letters = max(int(tile_width / (_LETTER_WIDTH_EM * font_size)), _LEAST_LETTERS_CARRIED_OVER)

    (names,) = [trace for trace in chart.data if "customdata" in trace]
    values = [text.rpartition("<br>")[2] for text in names["text"]]
    regions = names["customdata"]
    names["text"] = [f"{_wrapped(region, letters)}<br>{value}" for region, value in zip(regions, values, strict=True)]
    names["textfont"]["size"] = font_size
    chart.data[0] |= {"xgap": _SMALL_TILE_GAP_PX, "ygap": _SMALL_TILE_GAP_PX}
    chart.layout["height"] = min(size_px[1], _FRAME_HEIGHT_PX + _TALLEST_SMALL_TILE_PX * grid_rows)
    return chart


def _wrapped(name: str, letters: int) -> str:
    """On two lines at most, and escaped."""
    if len(name) <= letters:
        return escape_label(name)
    first, space, rest = name[: letters + 1].rpartition(" ")
    if space:
        rest += name[letters + 1 :]
    else:
        cut = min(len(name) - _LEAST_LETTERS_CARRIED_OVER, letters - 1)
        first, rest = f"{name[:cut]}-", name[cut:]
    return f"{escape_label(first)}<br>{escape_label(shorten(rest, letters))}"


def _coloured_cells(cells: np.ndarray, legend_classes: list[MapClass]) -> Style:
    """A heat map whose colour scale has a flat step for each class."""
    count = len(legend_classes)
    colour_scale = []
    for position, map_class in enumerate(legend_classes):
        colour_scale.append([position / count, map_class.fill])
        colour_scale.append([(position + 1) / count, map_class.fill])
    return {
        "type": "heatmap",
        "z": cells,
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": colour_scale,
        "showscale": False,
        "xgap": _TILE_GAP_PX,
        "ygap": _TILE_GAP_PX,
        "hoverinfo": "skip",
    }


def _legend_entry(label: str, fill: str) -> Style:
    """A trace without points, since a heat map puts no classes in the legend."""
    marker = {"symbol": "square", "size": 14, "color": fill}
    return {"type": "scatter", "mode": "markers", "name": label, "x": [None], "y": [None], "marker": marker}


def _tile_texts(
    status_rows: Sequence[StatusRow], classes: list[MapClass], measure: str, max_name_letters: int
) -> list[str]:
    texts = []
    for row, map_class in zip(status_rows, classes, strict=True):
        name = shorten(row["region"], max_name_letters)
        value = f"{map_class.mark} {value_label(row, measure)}".strip()
        texts.append(f"{escape_label(name)}<br><b>{escape_label(value)}</b>")
    return texts
