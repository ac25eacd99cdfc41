"""The axis of a chart that has a row for each region."""

from collections.abc import Sequence

from vsir_core.figures.theme import Style, axis, escape_label, shorten

# The left margin for the names. It is fixed, since plotly takes over a second to fit one to hundreds of them.
NAME_MARGIN_PX = 140
_MAX_NAME_LETTERS = 19


def region_axis(names: Sequence[str]) -> Style:
    """List regions down the side of a chart, whose left margin should be `NAME_MARGIN_PX`.

    Parameters
    ----------
    names
        The regions from top to bottom. They are shortened and escaped here.

    Returns
    -------
    Style
        A layout's "yaxis". The rows are at y = 0, 1, 2 and so on, and the names only label them, so that
        plotly takes no name for a date or a value.
    """
    return axis(
        range=[len(names) - 0.5, -0.5],
        fixedrange=True,
        tickvals=list(range(len(names))),
        ticktext=[escape_label(shorten(name, _MAX_NAME_LETTERS)) for name in names],
    )
