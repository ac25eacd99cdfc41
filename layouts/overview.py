"""The Overview page: is it growing, and where?"""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.controls import control_stores, dropdown_field, region_field, tabs
from layouts.parts import aria, card, chart, download_buttons, grid, headline, in_place_of_chart, page, part
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit
from vsir_core.figures.map_classes import MAP_MEASURES
from vsir_core.figures.r_curves import RECENT_DAYS

# How many of the last days the time charts draw.
SPAN_CHOICES = {28: "Last 4 weeks", RECENT_DAYS: "Last 12 weeks", 365: "Last year", 0: "Everything"}
MONTHLY_SPAN_DAYS = 2 * 365
MONTHLY_SPAN_CHOICES = {365: "Last year", MONTHLY_SPAN_DAYS: "Last 2 years", 0: "Everything"}


def _column(field: str, header: str, width_px: int, **options: Any) -> dict[str, Any]:
    return {"field": field, "headerName": header, "minWidth": width_px, "flex": width_px, **options}


def _text_column(field: str, header: str, width_px: int, css_class: str) -> dict[str, Any]:
    return _column(
        field,
        header,
        width_px,
        cellClass=css_class,
        wrapText=True,
        autoHeight=True,
        filter="agTextColumnFilter",
    )


def _number_column(field: str, header: str, width_px: int, **options: Any) -> dict[str, Any]:
    """It is sorted by the row's FIELD, and shows the row's FIELD_text."""
    formatter = {"function": f"params.data.{field}_text"}
    return _column(field, header, width_px, type="rightAligned", valueFormatter=formatter, **options)


def status_columns(subject: Subject, has_r: bool, follows_r: bool = False) -> list[dict[str, Any]]:
    """The columns of the status table that suit the data. Verdict, Sparkline and openRegion are in assets/grid.js."""
    is_count = subject.measure is Measure.COUNT
    step = Unit.MONTH if subject.unit is Unit.MONTH else Unit.WEEK
    values = "Cases" if is_count else subject.measure.capitalize()
    columns = [
        _text_column("region", "Region", 124, css_class="opens wraps"),
        _column("verdict", "Verdict", 174, cellRenderer="Verdict", tooltipField="reason", filter="agTextColumnFilter"),
        _number_column("last_period", f"{values}, last {step}", 84),
        _number_column("previous_period", f"The {step} before", 84),
        _number_column("growth", f"Trend, a {step}", 76, tooltipField="growth_range"),
    ]
    if has_r:
        columns.append(_number_column("r", "R (95% interval)", 138, filter="agNumberColumnFilter"))
        columns.append(_column("spark", "R, last 4 weeks", 84, cellRenderer="Sparkline", sortable=False))
    if has_r and follows_r:
        columns.append(_number_column("days_below", "Days below 1", 70))
    if is_count and step is Unit.WEEK:
        columns.append(_number_column("rate", "7-day cases per 100,000", 92))
    return [*columns, _text_column("warning", "Data warning", 160, css_class="wraps")]


_STATUS_TABLE = card(
    "Every region",
    grid(
        "status",
        status_columns(Subject(), has_r=True),
        height="min(560px, 75vh)",
        getRowId="params.data.region",
        eventListeners={"cellClicked": ["openRegion(params)"], "cellKeyDown": ["openRegion(params)"]},
    ),
    hint="Click a heading to sort or filter, and a row to open the region.",
    wide=True,
    tools=download_buttons("status", "Every region", ["csv"]),
)

_SUMMARY = part(
    "summary",
    headline("overview-headline"),
    html.Ul(id="counts", className="counts", **aria(label="Regions by verdict")),
    html.Div(id="changes"),
)

_R_CURVES = part(
    "curves",
    in_place_of_chart("r-curves"),
    chart(
        "r-curves",
        "Reproduction number R",
        hint="Above the black line, each case infects more than one other.",
        below=[html.Div(id="legend")],
    ),
)

_NEW_CASES = part("beside", chart("all-new-cases", "New cases", hint="All regions together."))

_MAP = part("mapped", chart("map", "Where", below=[html.P(id="map-hint", className="hint")]))

# The stylesheet puts each in the area of its class. Without R, the new cases take the place of its curves.
_CHARTS = html.Div(
    [
        html.Div(_R_CURVES, className="half curves"),
        html.Div(_MAP, className="half where"),
        html.Div(
            [
                region_field("overview-focus", "95% interval of"),
                dropdown_field("overview-span", "Period", SPAN_CHOICES),
                dropdown_field("overview-map", "Colour by", MAP_MEASURES),
            ],
            className="row in-line",
        ),
        html.Div(_NEW_CASES, className="half cases"),
    ],
    id="overview-charts",
    className="first-charts",
)

_ACTIVE_CASES = part(
    "actives",
    chart("active-curves", "Active cases", hint="Confirmed, and not yet recovered or died.", wide=True),
)

_VERDICT_RECORD = card(
    "How often has the verdict been right?",
    part("verdicts", html.P(id="verdict-right"), html.Div(id="calibration")),
    hint="Past days, each replayed with only what was known then.",
    wide=True,
)

_TAB_CONTENTS: dict[str, list[Component]] = {
    "table": [_STATUS_TABLE],
    "active": [_ACTIVE_CASES],
    "record": [_VERDICT_RECORD],
}

LAYOUT = page(
    "overview",
    _SUMMARY,
    _CHARTS,
    *tabs("overview", _TAB_CONTENTS),
    control_stores("overview"),
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
