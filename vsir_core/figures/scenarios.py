"""What would be, beside what was."""

from collections.abc import Sequence

import numpy as np

from vsir_core.figures.chart import COUNT, RATE, Chart
from vsir_core.figures.intervals import NAME_ROOM, region_axis
from vsir_core.figures.region_panels import MODEL, OBSERVED
from vsir_core.figures.theme import BLUE, INK, MUTED, RED, YELLOW, axis, series_style, text
from vsir_core.forecasts.scenarios.course import MEASURES
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario
from vsir_core.forecasts.vsir.projection import TOTAL

TITLES = {"cases": "Cases so far (people)", "deaths": "Deaths so far (people)", "active": "Active cases (people)"}
NOTHING = "None of the chosen regions has enough data for this scenario."


def would_be(scenario: SimulatedScenario, region: str, measure: str, log: bool = False) -> Chart:
    region = next(iter(scenario.outcomes)) if region == TOTAL and len(scenario.outcomes) == 1 else region
    if region not in scenario.outcomes:
        return Chart.message(scenario.reasons.get(region, NOTHING))
    outcome, row, start = scenario.outcomes[region], MEASURES.index(measure), scenario.dataset.start
    if np.isnan(outcome.would_be[row]).all():
        return Chart.message(
            "Deaths are not reported." if region != TOTAL else "Deaths are not reported for every region."
        )
    chart = Chart.over_time(TITLES[measure], COUNT, log)
    chart.band("95% band", start, outcome.low[row], outcome.high[row], YELLOW, 0.35, showlegend=True)
    chart.line("Observed", start, outcome.observed[row], **OBSERVED)
    chart.line("Unchanged", start, outcome.unchanged[row], line={"color": MUTED, "width": 1.5})
    chart.line("Scenario", start, outcome.would_be[row], **MODEL)
    if not log:
        central = np.fmax.reduce([outcome.unchanged[row], outcome.would_be[row]], axis=None)
        chart.y_up_to(float(np.clip(np.fmax.reduce(outcome.high[row]), central, 2 * central)))
    return chart


def by_region(scenario: SimulatedScenario, log: bool = False) -> Chart:
    """Cases on the last day, with and without the change."""
    names = [region for region in scenario.outcomes if region != TOTAL]
    if not names:
        return Chart.message(NOTHING)
    chart = Chart()
    for name, part, colour, pattern in (("Unchanged", "unchanged", BLUE, ""), ("Scenario", "would_be", RED, "/")):
        values = np.array([getattr(scenario.outcomes[region], part)[0, -1] for region in names])
        bars = {
            "x": values,
            "y": list(range(len(names))),
            "marker": {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
        }
        chart.data.append({"type": "bar", "orientation": "h", "name": name, **bars, "hovertemplate": "%{y}: %{x:,.0f}"})
        chart.numbers.append({"series": [f"{region}, {name.lower()}" for region in names], "value": values})
    chart.layout["margin"]["l"] = NAME_ROOM
    chart.layout |= {
        "xaxis": axis(TITLES["cases"], type="log" if log else "linear"),
        "yaxis": region_axis(names),
        "height": max(340, 110 + 26 * len(names)),
    }
    return chart


def aligned(scenario: SimulatedScenario, regions: Sequence[str], log: bool = False) -> Chart:
    """Infection rates by day of community transmission, with the reference in bold."""
    reference, chart = scenario.what_if.reference, Chart.over_time("Infection rate β (per day)", RATE, log)
    for place, region in enumerate(dict.fromkeys([*regions, *filter(None, [reference])])):
        if region in scenario.starts:
            course = scenario.courses[region]
            beta = course.beta[scenario.starts[region] : course.last + 1].copy()
            beta[: int(course.first == scenario.starts[region])] = np.nan
            name = f"{region} (reference)" if region == reference else region
            style = {"line": {"color": INK, "width": 3.5}} if region == reference else series_style(place, len(regions))
            hover = "Day %{x}: %{y:.3f}<extra>%{fullData.name}</extra>"
            chart.data.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": text(name),
                    "x0": 1,
                    "y": beta,
                    "hovertemplate": hover,
                    **style,
                }
            )
            chart.numbers.append({"series": name, "outbreak_day": np.arange(1, len(beta) + 1), "value": beta})
    if not chart.data:
        return Chart.message("Community transmission has not started in any of these regions.")
    chart.layout["margin"]["l"] = NAME_ROOM
    chart.layout |= {"xaxis": axis("Days since community transmission began", showgrid=False), "showlegend": True}
    if len(chart.data) > 10:
        chart.layout["legend"] = {}
    return chart
