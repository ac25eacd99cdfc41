"""The vSIR fans of active cases (Sun et al., Fig. 4)."""

from datetime import timedelta

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import COUNT, Chart
from vsir_core.figures.region_panels import OBSERVED, counts_name
from vsir_core.figures.theme import BLUE, INK, ORANGE, PURPLE, RED, Style
from vsir_core.forecasts.vsir.projection import Gamma, Projection
from vsir_core.settings import PAPER_GAMMAS

LATER: Style = {"mode": "markers", "marker": {"color": INK, "size": 6, "symbol": "circle-open"}}
LATER_NAME = "What later happened"
_LINES = {PAPER_GAMMAS[0]: (ORANGE, "dash"), PAPER_GAMMAS[1]: (RED, "dot")}
_SHOWN_DAYS = 120


def gamma_name(gamma: Gamma, rate: float) -> str:
    if isinstance(gamma, str):
        return "γ estimated" + ("" if np.isnan(rate) else f" ({rate:.3f})")
    return "γ = 1/14" if gamma == 1 / 14 else f"γ = {gamma:.3g}"


def fans(forecast: Projection, region: str, later: Array | None = None, log: bool = False) -> Chart:
    """`later` is the active cases from the day after the as-of date."""
    own = [fan for fan in forecast.fans if fan.region == region]
    if not own:
        return Chart.message(forecast.reasons.get(region, "None of these regions can be projected."))
    dataset, past = forecast.estimates.dataset, forecast.estimates.counts.active_of(region)[-_SHOWN_DAYS:]
    chart = Chart.over_time("Active cases (people)", COUNT, log)
    ends = [int(np.argmax(fan.active[1] < 0.01 * np.nanmax(past))) or _SHOWN_DAYS for fan in own]
    days = _SHOWN_DAYS if log else int(np.clip(max(ends), 28, _SHOWN_DAYS))
    for fan in own:
        colour, dash = (BLUE, "solid") if isinstance(fan.gamma, str) else _LINES.get(fan.gamma, (PURPLE, "dashdot"))
        (low, median, high), name = fan.active[:, : days + 1], gamma_name(fan.gamma, fan.rate)
        chart.band(f"{name}, 95% interval", fan.start, low, high, colour, 0.2, legendgroup=name)
        chart.line(name, fan.start, median, line={"color": colour, "width": 2, "dash": dash}, legendgroup=name)
    chart.layout["meta"] = {"subject": region}
    chart.line(
        counts_name(forecast.estimates.counts, region), dataset.date_of(dataset.days - len(past)), past, **OBSERVED
    )
    if later is not None and np.isfinite(later).any():
        chart.line(LATER_NAME, dataset.end + timedelta(days=1), later[:days], **LATER)
    chart.divider(dataset.end)
    return chart
