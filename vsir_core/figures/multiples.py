"""Small multiples of R and gamma (Sun et al., Figs. 1 and 3).

All panels are laid out on one pair of axes, since plotly slows down with every subplot.
"""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.chart import Chart, iso_days, r_ceiling
from vsir_core.figures.r_curves import NO_REGIONS
from vsir_core.figures.theme import BLUE, INK, MUTED, ORANGE, R_TITLE, RED, Style, axis, text, tint

LONGEST = 180
_WIDTH, _HEIGHT = 0.92, 0.76  # of a cell; the rest is the gap and the name
_LINES = ({"color": RED, "dash": "dot"}, {"color": ORANGE, "dash": "dash"}, {"color": BLUE})


def _broken(values: Array) -> Array:
    return np.pad(values, [(0, 0), (0, 1)], constant_values=np.nan).ravel()


def _multiples(
    estimates: DailyEstimates, regions: Sequence[str], curves: Mapping[str, Array], title: str, top: float, columns: int
) -> Chart:
    dataset, chart = estimates.dataset, Chart()
    columns = min(columns, -(-len(regions) // -(-len(regions) // columns)))
    row, column = np.divmod(np.arange(len(regions))[:, None], columns)
    days = min(dataset.days, LONGEST)
    dates = iso_days(dataset.date_of(dataset.days - days), days)
    x = column + _WIDTH * np.linspace(0, 1, days)

    def draw(across: Array, up: Array, **style: object) -> Style:
        place = {"x": _broken(column + _WIDTH * across).round(4), "y": _broken(_HEIGHT * up - row).round(4)}
        return {"type": "scatter", "mode": "lines", **place, "hoverinfo": "skip", "showlegend": False, **style}

    chart.data.append(
        draw(
            np.array([0, 1, 1, 0.0]), np.array([0, 0, 1, 1.0]), mode="none", fill="toself", fillcolor=tint(MUTED, 0.07)
        )
    )
    marks = [0, 1, top] if title == R_TITLE else [0, top / 2, top]
    if title == R_TITLE:
        chart.data.append(draw(np.array([0, 1.0]), np.full(2, 1 / top), line={"color": INK, "width": 1}))
    for (name, values), line in zip(curves.items(), _LINES[-len(curves) :], strict=True):
        values = values[:, -days:]
        # A value off the scale is cut at the frame, so that it cannot stray into another panel.
        over = np.pad(values > top, [(0, 0), (1, 1)], mode="edge")
        height = np.where(over[:, :-2] & over[:, 1:-1] & over[:, 2:], np.nan, np.clip(values / top, 0, 1))
        hover = {
            "customdata": _broken(values).round(3),
            "hovertemplate": "%{customdata}<extra>%{fullData.name}</extra>",
        }
        trace = draw(
            (x[:1] / _WIDTH)[0], height, line={**line, "width": 1.8}, name=name, showlegend=len(curves) > 1, **hover
        )
        chart.data.append({key: value for key, value in trace.items() if key != "hoverinfo"})
        names = np.repeat([f"{region}, {name}" for region in regions], days)
        chart.numbers.append({"series": names, "date": np.tile(dates, len(regions)), "value": values.ravel()})
    names_at = {
        "x": column.ravel() + _WIDTH / 2,
        "y": _HEIGHT + 0.09 - row.ravel(),
        "text": [text(r[:22]) for r in regions],
    }
    chart.data.append({"type": "scatter", "mode": "text", **names_at, "hoverinfo": "skip", "showlegend": False})
    for place, region in enumerate(regions):
        if region in estimates.reasons:
            reason = "<br>".join(map(text, textwrap.wrap(estimates.reasons[region], 26, max_lines=5)))
            at = {"x": place % columns + _WIDTH / 2, "y": _HEIGHT / 2 - place // columns}
            chart.label(reason, **at, font={"size": 11, "color": MUTED}, bgcolor="#f3f4f5")

    rows, ticks = int(row.max()) + 1, [round(0.15 * (days - 1)), round(0.8 * (days - 1))]
    labels = [f"{day.day} {day:%b}" for day in (dataset.date_of(dataset.days - days + tick) for tick in ticks)]
    fixed = {"showgrid": False, "showline": False, "fixedrange": True, "tickfont": {"size": 11}}
    chart.layout |= {
        "xaxis": axis(
            "Date",
            range=[-0.01, columns - 0.05],
            tickvals=x[:columns, ticks].ravel(),
            ticktext=labels * columns,
            **fixed,
        ),
        "yaxis": axis(
            title,
            range=[0.95 - rows, 0.95],
            tickvals=[_HEIGHT * mark / top - k for k in range(rows) for mark in marks],
            ticktext=[f"{mark:.2g}" for mark in marks] * rows,
            **fixed,
        ),
        "height": max(90 + 135 * rows, 280),
    }
    return chart


def r_multiples(versions: Mapping[str, DailyEstimates], regions: Sequence[str], columns: int = 6) -> Chart:
    """One line for each of up to three versions, such as the paper's three durations."""
    if not regions:
        return Chart.message(NO_REGIONS)
    curves = {name: e["r"][[e.dataset.rows[region] for region in regions]] for name, e in versions.items()}
    name, estimates = list(versions.items())[-1]
    return _multiples(estimates, regions, curves, R_TITLE, r_ceiling(curves[name]), columns)


def gamma_multiples(estimates: DailyEstimates, regions: Sequence[str], columns: int = 6) -> Chart:
    gamma = estimates["gamma"][[estimates.dataset.rows[region] for region in regions]]
    if np.isnan(gamma).all():
        return Chart.message("This method has no removal rate for these regions." if regions else NO_REGIONS)
    top = float(np.clip(np.ceil(np.nanmax(gamma[:, -LONGEST:], initial=0) * 50) / 50, 0.02, 0.3))
    return _multiples(estimates, regions, {"gamma": gamma}, "Removal rate γ (per day)", top, columns)
