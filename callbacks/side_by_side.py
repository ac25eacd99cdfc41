"""The Compare page's tabs that need no R: places, diseases or groups side by side, and cases by group."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from dash import html

from callbacks.controls import Props, dropdown_props
from callbacks.job_box import sized_figures
from callbacks.link_results import LinkResults
from callbacks.tasks import ChartSource, never
from callbacks.view import View
from layouts.compare import COMPARED
from layouts.controls import dropdown_options
from layouts.parts import bullets
from vsir_core.counts import breakdowns
from vsir_core.counts.side_by_side import Extract, Series, largest
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure
from vsir_core.figures.chart import NO_REGIONS, Chart
from vsir_core.figures.data_notes import shade_incomplete
from vsir_core.figures.pyramid import age_sex_pyramid
from vsir_core.figures.side_by_side import side_by_side
from vsir_core.figures.stacked_curve import stacked_curve
from vsir_core.reports.words import about_comparisons, formatting
from vsir_core.reports.words.about_the_subject import disease_name, filter_text

_MAX_LINES = 20
_MAX_DISEASES = 10
_NO_GROUPS = "This data has no counts by age, sex or any other group."


class Comparison:
    """What a link sets side by side. Where it asks for what the data lacks, the first thing on offer is taken."""

    def __init__(self, periods: Periods, view: View) -> None:
        self.view = view
        # The disease on show may end before the others do.
        is_cut = view.as_of < view.whole.end or "as_of" in view.query
        regions = (view.regions or [view.focus]) if view.options["scope"] == "selected" else ()
        as_of = view.as_of if is_cut else None
        focus = view.focus if "focus" in view.query else ""
        self.extract = Extract(periods, view.whole, regions, as_of, view.options["span"], focus)
        self.headers = breakdowns.breakdown_headers(self.extract)
        self.header = _offered_or_first(view.options["by"], self.headers, fallback="")

        how_many = {"places": len(view.whole.regions), "diseases": len(periods.diseases)}
        self.kinds = [kind for kind, count in how_many.items() if count > 1]
        if self.headers:
            self.kinds.append("groups")
        self.kind = _offered_or_first(view.options["compare"], self.kinds, fallback="places")
        self.wants_rates = view.options["per"] == "100k"

    @property
    def can_stack(self) -> bool:
        """Whether the data has counts by group."""
        return bool(self.headers) and self.view.whole.subject.measure is Measure.COUNT

    @cached_property
    def breakdown(self) -> breakdowns.Breakdown:
        """The groups under the link's header."""
        return breakdowns.breakdown(self.extract, self.header)

    @cached_property
    def as_reported(self) -> list[Series]:
        """Every series that could be drawn."""
        if self.kind == "diseases":
            return self.extract.of_diseases()
        if self.kind == "groups":
            return self.breakdown.groups
        return self.extract.of_places(self.view.regions)

    @property
    def has_rates(self) -> bool:
        """Whether the population of any series is known."""
        return any(series.has_population for series in self.as_reported)

    @cached_property
    def on_chosen_scale(self) -> list[Series]:
        """As counts, or per 100,000 without those that have no population. Shares and levels stay as they are."""
        if not (self.wants_rates and self.has_rates):
            return self.as_reported
        kept = [series for series in self.as_reported if series.has_population or series.measure is not Measure.COUNT]
        return [series.per_100k() if series.has_population else series for series in kept]

    @cached_property
    def drawn(self) -> list[Series]:
        """As many of those as a chart has room for."""
        return largest(self.on_chosen_scale, _MAX_DISEASES if self.kind == "diseases" else _MAX_LINES)

    @property
    def lone_place(self) -> str:
        """The one place, of several, whose shares or levels are drawn by disease or group. Otherwise it is empty."""
        measures = {self.view.whole.subject.measure, *(series.measure for series in self.drawn)}
        if self.kind == "places" or len(self.view.whole.regions) == 1 or measures == {Measure.COUNT}:
            return ""
        return self.extract.place_names(Measure.SHARE)[0]

    @cached_property
    def pyramid(self) -> breakdowns.Pyramid | None:
        """The cases by age and sex, if the data has both."""
        return breakdowns.pyramid(self.extract)

    @property
    def pyramid_has_rates(self) -> bool:
        """Whether the population of every age and sex is known."""
        cells = self.pyramid.cells if self.pyramid else []
        return bool(cells) and all(cell.has_population for cell in cells)

    def description(self, series: Sequence[Series], kind: str, group: str) -> str:
        """What the series of a chart have in common: the disease, the people, the places, the dates and any filter."""
        parts = [
            "" if kind == "diseases" else disease_name(self.view.whole, self.view.settings),
            group,
            f"by {self.header}" if kind == "groups" else "",
            "" if kind == "places" else about_comparisons.where(self.extract, series),
            about_comparisons.days_covered(series),
            filter_text(self.view.whole.subject),
        ]
        text = " · ".join(part for part in parts if part)
        return text[:1].upper() + text[1:]


def _offered_or_first(wanted: str, offered: Sequence[str], fallback: str) -> str:
    if wanted in offered:
        return wanted
    return offered[0] if offered else fallback


def _comparison(results: LinkResults) -> Comparison:
    return Comparison(results.periods, results.view)


def _described(chart: Chart, description: str) -> Chart:
    """The page shows the description above the chart, and a picture has it as its subtitle."""
    chart.layout["meta"] = {"subtitle": description}
    return chart


def _description_of(chart: Chart) -> str:
    return str(chart.layout.get("meta", {}).get("subtitle", ""))


def _shade_late_reports(chart: Chart, results: LinkResults) -> None:
    if chart.data:
        completed = results.analysis.completed
        shade_incomplete(chart, completed, completed.rows)


def _lines(results: LinkResults, comparison: Comparison) -> Chart:
    view = results.view
    if comparison.kind == "places" and not view.regions:
        return Chart.message(NO_REGIONS)
    chart = side_by_side(comparison.drawn, view.log_scale)
    _shade_late_reports(chart, results)
    group = comparison.breakdown.among if comparison.kind == "groups" else view.whole.subject.group
    return _described(chart, comparison.description(comparison.drawn, comparison.kind, group))


def _stack(results: LinkResults, comparison: Comparison) -> Chart:
    if not comparison.can_stack:
        return Chart.message(_NO_GROUPS)
    breakdown = comparison.breakdown
    chart = stacked_curve(breakdown)
    _shade_late_reports(chart, results)
    return _described(chart, comparison.description(breakdown.groups, "groups", breakdown.among))


def _pyramid(comparison: Comparison) -> Chart:
    pyramid = comparison.pyramid
    if pyramid is None:
        return Chart.message("This data has no counts by age and sex together.")
    as_rates = comparison.wants_rates and comparison.pyramid_has_rates
    chart = age_sex_pyramid(pyramid.per_100k() if as_rates else pyramid)
    description = comparison.description(pyramid.cells, "pyramid", group="")
    if pyramid.left_out:
        cases = formatting.count_with_noun(round(pyramid.left_out), "case")
        description += f" · without {cases} of unknown age, or unknown or other sex"
    return _described(chart, description)


def lines_chart(results: LinkResults) -> Chart:
    """The link's places, diseases or groups, as a line each."""
    return _lines(results, _comparison(results))


def stacked_chart(results: LinkResults) -> Chart:
    """The epidemic curve, stacked by the link's breakdown."""
    return _stack(results, _comparison(results))


def pyramid_chart(results: LinkResults) -> Chart:
    """The age and sex pyramid."""
    return _pyramid(_comparison(results))


# They only add up the table's rows, which is quick for any link.
CHARTS = {
    "side-by-side": ChartSource(lines_chart, never),
    "stacked-curve": ChartSource(stacked_chart, never),
    "pyramid": ChartSource(pyramid_chart, never),
}


def lines_part(results: LinkResults) -> list[Any]:
    """The figure and the height of the chart of lines, and its description."""
    chart = lines_chart(results)
    return [*sized_figures([chart]), _description_of(chart)]


def groups_part(results: LinkResults) -> list[Any]:
    """The figures of the stacked curve and of the pyramid, and then their descriptions."""
    comparison = _comparison(results)
    charts = [_stack(results, comparison), _pyramid(comparison)]
    return [*(chart.figure() for chart in charts), *map(_description_of, charts)]


def lines_summary(results: LinkResults) -> tuple[str, html.Ul | None]:
    """The page's headline and notes while the lines are on show."""
    comparison = _comparison(results)
    if comparison.kind == "places" and not results.view.regions:
        return NO_REGIONS, None
    drawn = comparison.drawn
    noun = "regions" if comparison.kind == "places" else comparison.kind
    notes = about_comparisons.cautions(drawn)

    on_scale = {series.name for series in comparison.on_chosen_scale}
    without_population = [series.name for series in comparison.as_reported if series.name not in on_scale]
    if without_population:
        notes.append(f"Not drawn, for want of a population: {formatting.join_names(without_population)}.")
    if len(drawn) < len(on_scale):
        notes.append(f"Of {len(on_scale)} {noun}, {drawn[0].name} and the {len(drawn) - 1} largest others are drawn.")
    if comparison.kind == "places" and len(results.view.regions) < len(results.view.whole.regions):
        notes.append("Choose other regions in the sidebar.")
    is_of_lone_place = comparison.lone_place and drawn and drawn[0].measure is not Measure.COUNT
    among = f"{noun} in {comparison.lone_place}" if is_of_lone_place else f"{noun} drawn"
    return about_comparisons.highest_and_lowest(drawn, among), bullets(notes)


def groups_summary(results: LinkResults) -> tuple[str, html.Ul | None]:
    """The page's headline and notes while the cases by group are on show."""
    comparison = _comparison(results)
    if not comparison.can_stack:
        return _NO_GROUPS, None
    groups = comparison.breakdown.groups
    notes = about_comparisons.cautions(groups)
    notes.append("A larger group has more cases at the same risk.")
    return about_comparisons.highest_and_lowest(groups, "groups"), bullets(notes)


def _choice(parameter: str, labels: dict[str, str], value: str, applies: bool) -> Props:
    return {
        f"compare-{parameter}": dropdown_props(dropdown_options(labels), value),
        f"compare-{parameter}-field": {"hidden": not applies or len(labels) < 2},
    }


def fit_controls(comparison: Comparison, tab: str, props: Props) -> None:
    """Offer only the choices that the data has, and that the open tab reads."""
    shows_lines = tab == "side"
    shows_groups = tab == "groups" and comparison.can_stack
    kind = comparison.kind if shows_lines else "groups"
    kinds = {name: COMPARED[name] for name in comparison.kinds}
    headers = {header: header.replace("_", " ").capitalize() for header in comparison.headers}
    props |= _choice("compare", kinds, comparison.kind, shows_lines)
    props |= _choice("by", headers, comparison.header, (shows_lines or shows_groups) and kind == "groups")

    has_rates = (shows_lines and comparison.has_rates) or (shows_groups and comparison.pyramid_has_rates)
    props["compare-per-field"] = {"hidden": not has_rates}
    props["compare-span-field"] = {"hidden": not (shows_lines or shows_groups)}
    regions = comparison.view.whole.regions
    adds_up = kind != "places" and shows_lines and any(one.measure is Measure.COUNT for one in comparison.drawn)
    props["compare-scope-field"] = {"hidden": len(regions) == 1 or (shows_lines and not adds_up)}
    lone_place = comparison.lone_place if shows_lines else ""
    props["lone-place"] = {"hidden": not lone_place}
    props["compare-focus-lone"] = {"value": lone_place if lone_place in regions else None}
    props["compare-side-tab"]["hidden"] = not (comparison.kinds or shows_lines)
    props["compare-groups-tab"]["hidden"] = not (comparison.can_stack or tab == "groups")
    props["pyramid-card"] = {"hidden": breakdowns.age_and_sex_headers(comparison.extract) is None}
    # The line above the page names one disease, so the stylesheet hides it.
    props["subject"] = {"className": "subject of-diseases" if kind == "diseases" else "subject"}
