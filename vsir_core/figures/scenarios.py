"""What-if scenarios: the outbreak under a change, beside the outbreak without it."""

from collections.abc import Sequence

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import COUNT_FORMAT, RATE_FORMAT, Chart
from vsir_core.figures.observed import MODEL_BAND_OPACITY, MODEL_STYLE, OBSERVED_STYLE
from vsir_core.figures.region_axis import NAME_MARGIN_PX, region_axis
from vsir_core.figures.theme import (
    ACTIVE_TITLE,
    BETA_TITLE,
    BLUE,
    INK,
    MUTED,
    RED,
    YELLOW,
    Style,
    axis,
    escape_label,
    series_style,
)
from vsir_core.forecasts.scenarios.course import MEASURES
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario
from vsir_core.forecasts.vsir.projection import TOTAL

_MEASURE_TITLES = {"cases": "Cases so far (people)", "deaths": "Deaths so far (people)", "active": ACTIVE_TITLE}
_TOO_LITTLE_DATA = "None of the chosen regions has enough data for this scenario."

# A linear axis follows the band only up to this multiple of the highest line.
_MAX_BAND_HEADROOM = 2
# With more lines than this, the legend moves from above the plot to its side.
_MAX_LINES_IN_TOP_LEGEND = 10

_MIN_HEIGHT_PX = 340
_FRAME_HEIGHT_PX = 110
_ROW_HEIGHT_PX = 26


def scenario_curves(scenario: SimulatedScenario, region: str, measure: str, log: bool = False) -> Chart:
    """Draw a region's outbreak as it was observed, and as the model has it with and without the change.

    Parameters
    ----------
    scenario
        The simulated scenario.
    region
        One of its regions, or the name of their sum.
    measure
        "cases" or "deaths", which are cumulative, or "active".
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The three series in people, with the scenario's 95% band. If the region lacks them, a message that says why.
    """
    if region == TOTAL and len(scenario.outcomes) == 1:
        # A single region has no sum beside it.
        region = next(iter(scenario.outcomes))
    if region not in scenario.outcomes:
        return Chart.message(scenario.reasons.get(region, _TOO_LITTLE_DATA))
    outcome = scenario.outcomes[region]
    row = MEASURES.index(measure)
    changed = outcome.would_be[row]
    unchanged = outcome.unchanged[row]
    if np.isnan(changed).all():
        reason = "Deaths are not reported for every region." if region == TOTAL else "Deaths are not reported."
        return Chart.message(reason)

    start = scenario.dataset.start
    chart = Chart.over_time(_MEASURE_TITLES[measure], COUNT_FORMAT, log)
    chart.add_band("95% band", start, outcome.low[row], outcome.high[row], YELLOW, MODEL_BAND_OPACITY, showlegend=True)
    chart.add_line("Observed", start, outcome.observed[row], **OBSERVED_STYLE)
    chart.add_line("Unchanged", start, unchanged, line={"color": MUTED, "width": 1.5})
    chart.add_line("Scenario", start, changed, **MODEL_STYLE)
    if not log:
        top_of_lines = np.fmax.reduce([unchanged, changed], axis=None)
        top_of_band = np.fmax.reduce(outcome.high[row])
        chart.fix_y_range(float(np.clip(top_of_band, top_of_lines, _MAX_BAND_HEADROOM * top_of_lines)))
    return chart


def final_cases_by_region(scenario: SimulatedScenario, log: bool = False) -> Chart:
    """Draw each region's cumulative cases on the scenario's last day, with and without the change.

    Parameters
    ----------
    scenario
        The simulated scenario.
    log
        Whether the axis of cases is logarithmic.

    Returns
    -------
    Chart
        A pair of bars for each region, without their sum. If no region could be simulated, a message.
    """
    regions = [region for region in scenario.outcomes if region != TOTAL]
    if not regions:
        return Chart.message(_TOO_LITTLE_DATA)
    outcomes = [scenario.outcomes[region] for region in regions]
    cases_row = MEASURES.index("cases")
    unchanged = np.array([outcome.unchanged[cases_row, -1] for outcome in outcomes])
    changed = np.array([outcome.would_be[cases_row, -1] for outcome in outcomes])

    chart = Chart()
    _add_region_bars(chart, "Unchanged", regions, unchanged, BLUE, hatching="")
    _add_region_bars(chart, "Scenario", regions, changed, RED, hatching="/")
    chart.layout["xaxis"] = axis(_MEASURE_TITLES["cases"], type="log" if log else "linear")
    chart.layout["yaxis"] = region_axis(regions)
    chart.layout["margin"]["l"] = NAME_MARGIN_PX
    chart.layout["height"] = max(_MIN_HEIGHT_PX, _FRAME_HEIGHT_PX + _ROW_HEIGHT_PX * len(regions))
    return chart


def _add_region_bars(chart: Chart, name: str, regions: list[str], cases: Array, colour: str, hatching: str) -> None:
    chart.data.append(
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": cases,
            "y": list(range(len(regions))),
            "marker": {"color": colour, "pattern": {"shape": hatching, "fillmode": "overlay"}},
            "hovertemplate": "%{y}: %{x:,.0f}",
        }
    )
    chart.numbers.append({"series": [f"{region}, {name.lower()}" for region in regions], "value": cases})


def aligned_infection_rates(scenario: SimulatedScenario, regions: Sequence[str], log: bool = False) -> Chart:
    """Draw each region's infection rate β by its day of community transmission, and not by the date.

    Parameters
    ----------
    scenario
        The simulated scenario. Its reference region, if it has one, is drawn too, and in bold.
    regions
        The regions to draw, whose order sets their colours. One without community transmission is left out.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Rates a day, from day 1 to each region's last report. If that leaves no line, a message.
    """
    reference = scenario.what_if.reference
    distinct_regions = list(dict.fromkeys(regions))
    if reference and reference not in distinct_regions:
        distinct_regions.append(reference)

    chart = Chart.over_time(BETA_TITLE, RATE_FORMAT, log)
    for position, region in enumerate(distinct_regions):
        if region not in scenario.starts:
            continue
        beta = _beta_since_community_transmission(scenario, region)
        if region == reference:
            _add_aligned_line(chart, f"{region} (reference)", beta, {"line": {"color": INK, "width": 3.5}})
        else:
            _add_aligned_line(chart, region, beta, series_style(position, len(regions)))
    if not chart.data:
        return Chart.message("Community transmission has not started in any of these regions.")

    chart.layout["xaxis"] = axis("Days since community transmission began", showgrid=False)
    chart.layout["margin"]["l"] = NAME_MARGIN_PX
    chart.layout["showlegend"] = True
    if len(chart.data) > _MAX_LINES_IN_TOP_LEGEND:
        chart.layout["legend"] = {}  # plotly's default is at the side
    return chart


def _beta_since_community_transmission(scenario: SimulatedScenario, region: str) -> Array:
    course = scenario.courses[region]
    start = scenario.starts[region]
    beta = course.beta[start : course.last + 1].copy()
    if start == course.first:
        # A day's rate acts on the active cases of the day before, so the first day of the data has none.
        beta[:1] = np.nan
    return beta


def _add_aligned_line(chart: Chart, name: str, beta: Array, style: Style) -> None:
    chart.data.append(
        {
            "type": "scatter",
            "mode": "lines",
            "name": escape_label(name),
            "x0": 1,
            "y": beta,
            "hovertemplate": "Day %{x}: %{y:.3f}<extra>%{fullData.name}</extra>",
            **style,
        }
    )
    chart.numbers.append({"series": name, "outbreak_day": np.arange(1, len(beta) + 1), "value": beta})
