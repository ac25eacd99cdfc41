"""Fill the template briefing.html with a briefing's sentences, tables and charts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from vsir_core.datasets.subjects import Measure
from vsir_core.figures import outlook as outlook_figures
from vsir_core.figures.annotate import Event, mark_events
from vsir_core.figures.chart import Chart
from vsir_core.figures.choropleth import region_map
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.fans import projection_fans
from vsir_core.figures.map_classes import map_title
from vsir_core.figures.output import encode, resized
from vsir_core.figures.r_curves import active_curves, r_curves
from vsir_core.figures.theme import VERDICT_STYLES, Style
from vsir_core.forecasts.vsir.projection import CAVEAT
from vsir_core.reports import signal_parts, text_tables
from vsir_core.reports.contents import Contents
from vsir_core.reports.small_counts import blank_chart
from vsir_core.reports.words import about_forecasts, headlines
from vsir_core.reports.words.about_the_season import season_sentence
from vsir_core.reports.words.formatting import with_day_names
from vsir_core.reports.words.glossary import GLOSSARY
from vsir_core.verdict.words import Verdict

_MAX_TILES = 48
_MAX_DATA_WARNINGS = 150
_GLOSSARY_ENTRIES = 4  # the first is about the verdict, and the others about R
_CHART_FONT_PIXELS = 10
# The width of the template's body, and of each of two charts side by side in it.
_FULL_WIDTH_PIXELS = 680
_HALF_WIDTH_PIXELS = 336
# The map's room on the page, before it is scaled down with its type.
_MAP_PIXELS = (880, 350)


class _VerdictCount(NamedTuple):
    verdict: str
    regions: int
    fill: str
    ink: str
    mark: str


@dataclass
class _PageFigures:
    """The figures that the page's script draws, each into the element that bears its number."""

    events: Sequence[Event]
    suppressed: int
    figures: list[Style] = field(default_factory=list)

    def add(self, chart: Chart, width: int, max_height: int) -> Markup:
        """Keep a chart at this size in pixels, and return the element in which it will be drawn."""
        height = min(chart.layout.get("height", max_height), max_height)
        chart = resized(blank_chart(chart, self.suppressed), _CHART_FONT_PIXELS)
        chart.layout["width"] = width
        chart.layout["height"] = height
        number = len(self.figures)
        self.figures.append(mark_events(chart.figure(), self.events))
        return Markup('<div class="chart" id="chart-{}"></div>').format(number)

    def as_json(self) -> Markup:
        """Encode the figures for a script, where "<" must be escaped so that no name can close the element."""
        return Markup(encode(self.figures).replace("<", "\\u003c"))


def _forecast_section(contents: Contents, region: str, figures: _PageFigures) -> dict[str, object]:
    outlook = contents.outlook
    finding = contents.situation.findings[region]
    section: dict[str, object] = {
        "headline": about_forecasts.next_period(outlook, finding),
        "chance_of_rise": about_forecasts.chance_of_rise(outlook, finding),
    }
    if not about_forecasts.why_no_outlook(outlook, finding):
        outlook_chart = outlook_figures.weekly_fan(outlook, region, log=contents.log)
        record_chart = outlook_figures.track_record(contents.record, region, contents.log)
        section["outlook_chart"] = figures.add(outlook_chart, _HALF_WIDTH_PIXELS, max_height=290)
        section["record_chart"] = figures.add(record_chart, _HALF_WIDTH_PIXELS, max_height=290)
        section["outlook_rows"] = text_tables.outlook_rows(outlook, finding)

    scenario = contents.scenario
    if region not in scenario.reasons:
        scenario_chart = projection_fans(scenario, region, log=contents.log)
        section["scenario_chart"] = figures.add(scenario_chart, _FULL_WIDTH_PIXELS, max_height=240)
        section["scenario_rows"] = text_tables.event_rows(scenario, region)
        section["scenario_notes"] = [note.text for note in scenario.notes if note.region == region]
    return section


def _overview_charts(contents: Contents, figures: _PageFigures) -> dict[str, Markup]:
    estimates = contents.estimates
    focus = next(iter(contents.forecast_regions), None)
    cases_chart = epidemic_curve(estimates.dataset, contents.log, contents.days, contents.regions)
    elements = {}
    modelled = contents.modelled_regions
    if contents.draws_r:
        r_chart = r_curves(estimates, modelled, contents.log, contents.days, focus)
        elements["r_chart"] = figures.add(r_chart, width=350, max_height=210)
        elements["cases_chart"] = figures.add(cases_chart, width=322, max_height=210)
    else:
        elements["cases_chart"] = figures.add(cases_chart, _FULL_WIDTH_PIXELS, max_height=210)
    if contents.has_r and modelled:
        active_chart = active_curves(estimates, modelled, contents.log, contents.days, focus)
        elements["active_chart"] = figures.add(active_chart, _FULL_WIDTH_PIXELS, max_height=260)
    if len(contents.parts) > 1:
        map_chart = region_map(contents.parts, estimates.dataset, contents.measure, _MAX_TILES, size_px=_MAP_PIXELS)
        elements["map_chart"] = figures.add(map_chart, _FULL_WIDTH_PIXELS, max_height=270)
    return elements


def _season_section(contents: Contents, figures: _PageFigures) -> dict[str, object]:
    region = contents.season_region
    if not region:
        return {}
    return {
        "sentence": season_sentence(contents.season, contents.situation.findings[region]),
        "chart": figures.add(contents.season_chart(region), _FULL_WIDTH_PIXELS, max_height=260),
    }


def _cases_title(contents: Contents) -> str:
    measure = contents.situation.measure
    if measure is not Measure.COUNT:
        return f"The {measure}, as reported"
    return "New cases" if len(contents.parts) == 1 else f"New cases, all {contents.noun} together"


def _verdict_counts(contents: Contents) -> list[_VerdictCount]:
    counts = []
    for verdict, regions in headlines.count_verdicts(contents.parts).items():
        if regions:
            fill, ink, mark = VERDICT_STYLES[Verdict(verdict)]
            counts.append(_VerdictCount(verdict, regions, fill, ink, mark))
    return counts


def _data_warnings(contents: Contents) -> list[str]:
    """List the first notes on the data. Those about all regions, or about one that is drawn, take precedence."""
    prominent = []
    others = []
    for note in contents.estimates.notes:
        if note.region is None or note.region in contents.regions:
            prominent.append(note)
        else:
            others.append(note)
    shown = (prominent + others)[:_MAX_DATA_WARNINGS]
    return [with_day_names(str(note)) for note in shown]


def render_page(contents: Contents) -> bytes:
    """Make the briefing's page.

    Parameters
    ----------
    contents
        What the page says and shows.

    Returns
    -------
    bytes
        One HTML file in UTF-8. It holds plotly.js and the charts' data, so it needs no network.
    """
    figures = _PageFigures(contents.remarks.events, contents.suppressed)
    forecasts = [_forecast_section(contents, region, figures) for region in contents.forecast_regions]
    overview_charts = _overview_charts(contents, figures)
    data_warnings = _data_warnings(contents)
    signals = signal_parts.page_values(contents.signals, figures.add, contents.log) if contents.signals else None

    environment = Environment(loader=PackageLoader("vsir_core.reports", "."), autoescape=True)
    page = environment.get_template("briefing.html").render(
        signals=signals,
        day=contents.day,
        opening=contents.opening,
        season=_season_section(contents, figures),
        subject=contents.subject,
        unit=contents.situation.unit,
        cases_title=_cases_title(contents),
        remarks=contents.remarks,
        lead=contents.lead,
        cautions=contents.cautions,
        verdict_counts=_verdict_counts(contents),
        **overview_charts,
        map_title=map_title(contents.measure, contents.estimates.dataset),
        map_note=contents.map_note(_MAX_TILES),
        status_rows=text_tables.status_rows(contents.situation),
        forecasts=forecasts,
        record_rows=text_tables.record_rows(contents.record) if contents.record else [],
        record_note=text_tables.record_note(contents.record) if contents.record else "",
        outlook_coverage=about_forecasts.how_often_right(contents.record, "outlook"),
        scenario_coverage=about_forecasts.how_often_right(contents.record, "vsir"),
        scenario_caveat=CAVEAT,
        data_warnings=data_warnings,
        warnings_left_out=len(contents.estimates.notes) - len(data_warnings),
        about=contents.about(),
        glossary=list(GLOSSARY.items())[: _GLOSSARY_ENTRIES if contents.has_r else 1],
        plotly=Markup(get_plotlyjs()),
        figures=figures.as_json(),
    )
    return page.encode()
