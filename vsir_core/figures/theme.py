"""Colours, type and axes, shared by every figure."""

import html
from typing import Any, NamedTuple

from vsir_core.arrays import Array
from vsir_core.verdict import words

# Any part of a plotly figure as a plain dict: a trace, a layout, an axis or a marker.
Style = dict[str, Any]

INK = "#1b2733"  # text, and the lines that others are read against
MUTED = "#566573"  # axes and remarks
GRID = "#e6eaee"
WHITE = "#ffffff"
TRANSPARENT = "rgba(0,0,0,0)"
BLUE = "#1565b0"
ORANGE = "#d97a00"
RED = "#c62828"
PURPLE = "#7b3fa0"
GREEN = "#13795b"
YELLOW = "#f2c500"

# Series that share a chart take these in turn.
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, "#0e9fb5", "#8c564b", "#d6549e", "#7a8500", "#4d5a66")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "pentagon", "bowtie")
DASHES = ("solid", "dash", "dot", "dashdot")

FONT_SIZE_PX = 13
_FONT_FAMILY = '-apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif'

R_TITLE = "R (new cases per case)"
ACTIVE_TITLE = "Active cases (people)"
BETA_TITLE = "Infection rate β (per day)"
GAMMA_TITLE = "Removal rate γ (per day)"


class VerdictStyle(NamedTuple):
    """How a verdict looks on a map, a tile or a badge.

    Attributes
    ----------
    fill
        The colour of the background.
    ink
        The colour of text that can be read on `fill`.
    mark
        A symbol, so that colour is never the only cue.
    """

    fill: str
    ink: str
    mark: str


# In the order of a legend.
VERDICT_STYLES = {
    words.GROWING: VerdictStyle("#b3261e", WHITE, "▲"),
    words.LIKELY_GROWING: VerdictStyle("#f4b183", INK, "△"),
    words.Verdict.RISE_SLOWING: VerdictStyle("#f8cf9f", INK, "↗"),
    words.UNCERTAIN: VerdictStyle("#f6dd95", INK, "?"),
    words.Verdict.FALL_SLOWING: VerdictStyle("#d9e3e6", INK, "↘"),
    words.STEADY: VerdictStyle("#ddd8cc", INK, "="),
    words.LIKELY_DECLINING: VerdictStyle("#bcdaf1", INK, "▽"),
    words.DECLINING: VerdictStyle("#2b72b3", WHITE, "▼"),
    words.PAST: VerdictStyle("#14406b", WHITE, "▼▼"),
    words.FEW: VerdictStyle("#ebe7f0", INK, "·"),
    words.ENDED: VerdictStyle("#bfe0c9", INK, "○"),
    words.NO_ESTIMATE: VerdictStyle("#eef0f3", INK, "–"),
}


def escape_label(label: str) -> str:
    """Make text safe to show in a figure. Every name that comes from a user's file must pass through here.

    Parameters
    ----------
    label
        Any text.

    Returns
    -------
    str
        The text with its HTML tags and `%{...}` templates escaped, since plotly would render them.
    """
    return html.escape(label, quote=False).replace("%{", "%&#123;")


def shorten(name: str, max_letters: int) -> str:
    """Cut a name to the room that it has.

    Parameters
    ----------
    name
        The name, before it is escaped.
    max_letters
        The greatest length of the result.

    Returns
    -------
    str
        The whole name if it fits, and otherwise its start and an ellipsis.
    """
    if len(name) <= max_letters:
        return name
    return name[: max_letters - 1] + "…"


def tint(colour: str, opacity: float) -> str:
    """Make a colour translucent.

    Parameters
    ----------
    colour
        A colour written as "#rrggbb".
    opacity
        From 0, which is clear, to 1.

    Returns
    -------
    str
        The colour written as "rgba(...)".
    """
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def series_style(position: int, count: int) -> Style:
    """Style one line among several by its position, so that a chosen region looks the same on every page.

    Parameters
    ----------
    position
        The line's position among them, from 0.
    count
        How many lines there are.

    Returns
    -------
    Style
        Trace attributes, always with a "line". While the palette lasts, each line has its own colour and
        symbol. With more lines the colours repeat, and each round of them has another dash.
    """
    palette_round, colour_index = divmod(position, len(PALETTE))
    colour = PALETTE[colour_index]
    if count > len(PALETTE):
        dash = DASHES[palette_round % len(DASHES)]
        return {"line": {"color": colour, "width": 1.5, "dash": dash}}
    return {
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2},
        "marker": {"symbol": SYMBOLS[position], "size": 7, "maxdisplayed": 6},
    }


def error_bars(low: Array, median: Array, high: Array, colour: str) -> Style:
    """Draw an interval through each point of a trace.

    Parameters
    ----------
    low, median, high
        The lower ends, the points and the upper ends, each shaped (points,).
    colour
        The colour of the bars.

    Returns
    -------
    Style
        The trace's "error_y".
    """
    return {
        "array": high - median,
        "arrayminus": median - low,
        "symmetric": False,
        "width": 0,
        "color": colour,
    }


def axis(title: str = "", **attributes: Any) -> Style:
    """Make an axis in the project's style.

    Parameters
    ----------
    title
        What the axis measures, with its unit.
    **attributes
        Plotly's axis attributes, which take precedence.

    Returns
    -------
    Style
        A layout's "xaxis" or "yaxis".
    """
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": FONT_SIZE_PX}},
        "gridcolor": GRID,
        "zeroline": False,
        "ticklabeloverflow": "allow",
        "linecolor": MUTED,
        **attributes,
    }


def base_layout() -> Style:
    """Make the layout that every chart starts from, which has no axes yet."""
    return {
        "font": {"family": _FONT_FAMILY, "size": FONT_SIZE_PX, "color": INK},
        "paper_bgcolor": WHITE,
        "plot_bgcolor": WHITE,
        "margin": {"l": 64, "r": 24, "t": 12, "b": 48},
        # Tied to the plot's top instead of the container's, a legend of several rows can land inside the plot
        # when the graph is resized.
        "legend": {
            "orientation": "h",
            "x": 0,
            "xref": "container",
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "tracegroupgap": 0,
            # A filled legend would cover half of the axis' highest label.
            "bgcolor": TRANSPARENT,
        },
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "shapes": [],
        "annotations": [],
    }
