"""The axis of whatever a dataset measures: cases in a period, a share or a level."""

from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.theme import escape_label, shorten

# Three significant figures, since shares and levels come in any size.
_VALUE_FORMAT = ",.3~r"
_MAX_HEADER_LETTERS = 28


def value_title(subject: Subject, unit: Unit) -> str:
    """Name the values, with their unit.

    Parameters
    ----------
    subject
        That of a dataset.
    unit
        The period that one value stands for.

    Returns
    -------
    str
        Such as "New cases a month" or "Share (%)". A level goes by its header, which is all that tells its unit.
        It is not escaped.
    """
    if subject.measure is Measure.COUNT:
        return f"New cases a {unit}"
    if subject.measure is Measure.SHARE:
        return "Share (%)"
    return f"Level ({shorten(subject.header, _MAX_HEADER_LETTERS)})" if subject.header else "Level"


def value_format(subject: Subject) -> str:
    """Choose how a value is written under the pointer.

    Parameters
    ----------
    subject
        That of a dataset.

    Returns
    -------
    str
        A format in plotly's d3 notation.
    """
    return COUNT_FORMAT if subject.measure is Measure.COUNT else _VALUE_FORMAT


def chart_of_values(subject: Subject, unit: Unit, log: bool) -> Chart:
    """Start an empty chart of a dataset's values over time.

    Parameters
    ----------
    subject
        That of the dataset.
    unit
        The period that one value stands for.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        A chart with both axes and no traces.
    """
    chart = Chart.over_time(escape_label(value_title(subject, unit)), value_format(subject), log)
    if unit is Unit.MONTH:
        # On its last day, a month's value would stand over the name of the next.
        chart.layout["xaxis"] |= {"hoverformat": "%b %Y", "tickformat": "%b %Y", "ticklabelmode": "period"}
        chart.placement = {"xperiod": "M1", "xperiodalignment": "middle"}
    return chart
