"""What a screen reader says of the charts, tables and maps on a slide."""

from pptx.chart.chart import Chart
from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.shapes import MSO_SHAPE_TYPE
from pptx.shapes.base import BaseShape
from pptx.shapes.graphfrm import GraphicFrame
from pptx.slide import Slide
from pptx.table import Table


def _of_chart(chart: Chart, finding: str) -> str:
    kind = "Column" if chart.chart_type == XL_CHART_TYPE.COLUMN_STACKED else "Line"
    quantity = chart.value_axis.axis_title.text_frame.text
    names = "; ".join(series.name for series in chart.plots[0].series)
    return f"{kind} chart over time. {quantity}. Series: {names}. {finding}"


def _of_table(table: Table) -> str:
    headers = "; ".join(cell.text for cell in table.rows[0].cells)
    return f"Table. Rows: {len(table.rows) - 1}. Columns: {headers}."


def _description(shape: BaseShape, finding: str) -> str:
    if isinstance(shape, GraphicFrame):
        return _of_chart(shape.chart, finding) if shape.has_chart else _of_table(shape.table)
    if shape.shape_type == MSO_SHAPE_TYPE.FREEFORM:
        return f"{shape.name} on the map"
    return ""


def add_alt_text(slide: Slide, finding: str) -> None:
    """Describe every shape that has no text of its own to read out.

    Parameters
    ----------
    slide
        A finished slide.
    finding
        Its title, which says what its chart shows.
    """
    for shape in slide.shapes:
        properties = shape.element.xpath("./*/p:cNvPr")[0]
        description = properties.get("descr") or _description(shape, finding)
        if description:
            properties.set("descr", description)
