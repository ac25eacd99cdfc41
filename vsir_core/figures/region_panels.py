"""One region's counts and rates, as in Hong and Li's app: blue dots, dashed red curves, yellow bands."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from vsir_core.arrays import Array, change, interpolate
from vsir_core.counts.prepare import Counts
from vsir_core.counts.quality import LABELS
from vsir_core.counts.smoothing import smooth
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.annotate import fold_r_axis
from vsir_core.figures.chart import COUNT, RATE, Chart, iso_days
from vsir_core.figures.late_reports import EXPECTED, OPEN_KINDS, shade_incomplete
from vsir_core.figures.theme import BLUE, GREEN, GRID, INK, ORANGE, PURPLE, R_TITLE, RED, YELLOW, Style, text

Panel = Callable[[DailyEstimates, str, bool], Chart]
OBSERVED: Style = {"mode": "markers", "marker": {"color": BLUE, "size": 5}}
MODEL: Style = {"line": {"color": RED, "width": 2, "dash": "dash"}}
_MARKS = {
    "spike": "triangle-up",
    "spread": "star",
    "revision": "triangle-down",
    "filled": "circle-open",
    "inferred": "line-ns-open",
}


def _needs(series: str, otherwise: str) -> Callable[[Panel], Panel]:
    def decorate(panel: Panel) -> Panel:
        @wraps(panel)
        def checked(estimates: DailyEstimates, region: str, log: bool) -> Chart:
            if np.isnan(estimates[series][estimates.dataset.rows[region]]).all():
                return Chart.message(estimates.reasons.get(region, otherwise))
            return panel(estimates, region, log)

        return checked

    return decorate


def _curve(chart: Chart, estimates: DailyEstimates, region: str, series: str, name: str) -> Array:
    row, start = estimates.dataset.rows[region], estimates.dataset.start
    if f"{series}_low" in estimates.fit.series and np.isfinite(estimates[f"{series}_low"][row]).any():
        low, high = (estimates[f"{series}_{end}"][row] for end in ("low", "high"))
        chart.band("95% interval", start, low, high, YELLOW, 0.35, showlegend=True)
    chart.line(name, start, estimates[series][row], **MODEL, showlegend=True)
    if series in estimates.fit.ahead:
        low, middle, high = (estimates.fit.ahead[series + end][row] for end in ("_low", "", "_high"))
        after = estimates.dataset.date_of(estimates.counts.last[row] + 1)
        chart.band("Projected, 95% interval", after, low, high, YELLOW, 0.2)
        chart.line("Projected", after, middle, line={"color": RED, "width": 2, "dash": "dot"})
    return estimates[series][row]


def counts_name(counts: Counts, region: str) -> str:
    """Only what was reported may be called observed."""
    row = counts.dataset.rows.get(region)
    if counts.inferred[:, -1].any() if row is None else counts.inferred[row, counts.last[row]]:
        return "Inferred from D"
    if any(
        note.kind == "nowcast" and row in (None, counts.dataset.rows[str(note.region)]) for note in counts.dataset.notes
    ):
        return "Observed and nowcast"
    return (
        "Observed, spike spread"
        if any(row is None or name == region for name, _ in counts.dataset.spikes)
        else "Observed"
    )


def mark_notes(chart: Chart, estimates: DailyEstimates, region: str, values: Array) -> None:
    """Put each dated data note on the curve."""
    dataset = estimates.dataset
    shade_incomplete(chart, dataset, [region])
    for note in (note for note in estimates.notes if note.kind not in OPEN_KINDS):
        days = [
            day for day in map(dataset.index_of, note.dates if note.region == region else ()) if 0 <= day < len(values)
        ]
        if days:
            label = LABELS.get(note.kind, note.kind).capitalize()
            place = {"x": iso_days(dataset.start, len(values))[days].tolist(), "y": values[days]}
            marker = {
                "symbol": _MARKS.get(note.kind, "x"),
                "size": 11 if len(days) < 10 else 6,
                "color": ORANGE,
                "line": {"color": INK, "width": 1},
            }
            hover = f"%{{x}}: {text(label)}<extra></extra>"
            chart.data.append(
                {"type": "scatter", "mode": "markers", "name": label, **place, "marker": marker, "hovertemplate": hover}
            )


def _mark_change_over(chart: Chart, estimates: DailyEstimates, region: str) -> None:
    """Shade the days on which R moves from one basis to the other, lest that be read as a change in transmission."""
    paper = estimates.basis.paper[estimates.dataset.rows[region]]
    if len(days := np.flatnonzero((paper > 0) & (paper < 1))):
        start, end = (estimates.dataset.date_of(day).isoformat() for day in (days[0] - 1, days[-1]))
        span = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": start, "x1": end, "layer": "below"}
        chart.layout["shapes"].append({**span, "fillcolor": GRID, "line": {"width": 0}})
        chart.label("Change of<br>basis", x=start, xanchor="left", y=1, yref="paper", align="left")


def _compartment(estimates: DailyEstimates, region: str, log: bool, name: str, title: str) -> Chart:
    counts, row, start = estimates.counts, estimates.dataset.rows[region], estimates.dataset.start
    if not counts.length[row]:
        return Chart.message(estimates.why_not(row))
    chart, values = Chart.over_time(title, COUNT, log), getattr(counts, name)[row]
    if f"fitted_{name}" in estimates.fit.series:
        fitted = _curve(chart, estimates, region, f"fitted_{name}", "Fitted")
        chart.y_up_to(1.4 * float(np.fmax.reduce([values, fitted], axis=None)))
    else:
        chart.line("Smoothed", start, smooth(values, estimates.settings.smoothing), **MODEL)
    chart.line(counts_name(counts, region), start, values, **OBSERVED)
    if name == "active" and estimates.basis.reported[row, counts.last[row]] < 1:
        recent = f"Cases of the last {estimates.settings.duration:g} days"
        chart.line(recent, start, estimates["cases_within_duration"][row], line={"color": GREEN, "width": 2})
    if name == "active" and "exposed" in estimates.fit.series:
        chart.line(
            "Infected, not yet diagnosed: E(t)", start, estimates["exposed"][row], line={"color": PURPLE, "width": 2}
        )
    mark_notes(chart, estimates, region, values)
    return chart


def active(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    return _compartment(estimates, region, log, "active", "Active cases (people)")


def removed(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    return _compartment(estimates, region, log, "removed", "Recovered or died (people)")


def new_cases(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    row = estimates.dataset.rows[region]
    if estimates.counts.length[row] < 2:
        return Chart.message(estimates.why_not(row))
    chart, new = Chart.over_time("New cases (people a day)", COUNT, log), estimates.counts.new[row]
    dataset = estimates.dataset
    reported, late = change(dataset.confirmed[row]), np.zeros(dataset.days)
    if dataset.completion:
        so_far = interpolate(dataset.completion.reported[row])
        late = np.nan_to_num(change(interpolate(dataset.confirmed[row]) - so_far))
        new = np.where(np.arange(dataset.days) > estimates.counts.last[row], change(so_far), new)
    imported = np.fmax(np.minimum(estimates.counts.new[row] - estimates.counts.local[row], new - late), 0)
    name, chart.layout["barmode"] = "Local" if imported.any() else "New cases", "stack"
    chart.line(name, dataset.start, new - late - imported, type="bar", marker={"color": BLUE}, showlegend=True)
    if imported.any():
        guessed = any(note.kind == "travel" and note.region == region for note in dataset.notes)
        chart.line(
            "Imported, estimated" if guessed else "Imported",
            dataset.start,
            imported,
            type="bar",
            marker={"color": PURPLE},
        )
    if late.any():
        chart.line(
            "Expected, not yet reported", dataset.start, np.where(late != 0, late, np.nan), type="bar", marker=EXPECTED
        )
    if (corrected := (np.abs(reported - new) > 0.5) & (reported >= 0)).any():
        marker = {"color": INK, "symbol": "line-ew-open", "size": 10}
        chart.line(
            "As reported", estimates.dataset.start, np.where(corrected, reported, np.nan), mode="markers", marker=marker
        )
    mark_notes(chart, estimates, region, new)
    return chart


@_needs("r", "There is no estimate.")
def reproduction(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    chart = Chart.over_time(R_TITLE, log=log)
    r = _curve(chart, estimates, region, "r", "R")
    chart.r_axis(r)
    _mark_change_over(chart, estimates, region)
    mark_notes(chart, estimates, region, r)
    fold_r_axis(chart, float(np.fmax.reduce(r, initial=0)))
    return chart


def _rate_axis(chart: Chart, values: Array) -> Chart:
    chart.y_up_to(1.25 * float(np.fmax.reduce(values, initial=0.01)), 1e-3)
    return chart


@_needs("beta", "This method does not estimate an infection rate.")
def infection_rate(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    chart = Chart.over_time("Infection rate β (per day)", RATE, log)
    return _rate_axis(chart, _curve(chart, estimates, region, "beta", "β"))


@_needs("gamma", "This method does not estimate a removal rate.")
def removal_rate(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    chart, row = Chart.over_time("Removal rate γ (per day)", RATE, log), estimates.dataset.rows[region]
    assumed = estimates.counts.inferred[row, estimates.counts.last[row]]
    gamma = _curve(chart, estimates, region, "gamma", "γ (assumed from D)" if assumed else "γ")
    if not np.isnan(estimates["death_rate"][row]).all():
        chart.line(
            "Recovery", estimates.dataset.start, estimates["recovery_rate"][row], line={"color": GREEN, "width": 1.5}
        )
        chart.line(
            "Death",
            estimates.dataset.start,
            estimates["death_rate"][row],
            line={"color": INK, "width": 1.5, "dash": "dot"},
        )
    return _rate_axis(chart, gamma)


@_needs("r_effective", "This needs an infection rate and a removal rate above zero.")
def rate_ratio(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    # This ratio starts in the tens, so only a log scale shows all of it.
    chart = Chart.over_time("Infections per removal (log scale)", log=True)
    chart.r_axis(_curve(chart, estimates, region, "r_effective", "βs / γ"))
    return chart


@_needs("contact_modifier", "This method does not estimate an infection rate.")
def contact_modifier(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    chart = Chart.over_time("Share of the first β", log=log)
    _curve(chart, estimates, region, "contact_modifier", "π")
    return chart
