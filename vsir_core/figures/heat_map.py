"""R by region and day."""

from collections.abc import Sequence

import numpy as np

from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.chart import DAY_MS, Chart, iso_days
from vsir_core.figures.intervals import NAME_ROOM, region_axis
from vsir_core.figures.r_curves import NO_REGIONS
from vsir_core.figures.theme import GRID

LONGEST = 366
# From R = 0 to 3, with white at 1.
SCALE = [[0, "#1b5e9b"], [0.2, "#a9d0ee"], [1 / 3, "#ffffff"], [0.5, "#f4b183"], [1, "#b3261e"]]


def heat_map(estimates: DailyEstimates, regions: Sequence[str]) -> Chart:
    if not regions:
        return Chart.message(NO_REGIONS)
    dataset = estimates.dataset
    r = estimates["r"][[dataset.rows[region] for region in regions], -LONGEST:]
    order = np.argsort(-r[:, -1], kind="stable")
    r, names, start = (r[order], [regions[place] for place in order], dataset.date_of(dataset.days - r.shape[1]))
    chart = Chart.over_time("")
    bar = {"title": {"text": "R"}, "thickness": 12, "lenmode": "pixels", "len": 160, "y": 1, "yanchor": "top"}
    chart.data.append(
        {
            "type": "heatmap",
            "z": r.round(3),
            "x0": start.isoformat(),
            "dx": DAY_MS,
            "zmin": 0,
            "zmax": 3,
            "colorscale": SCALE,
            "colorbar": {**bar, "tickvals": [0, 1, 2, 3], "ticktext": ["0", "1", "2", "3+"]},
            "hoverongaps": False,
            "hovertemplate": "%{y}, %{x}: R = %{z:.2f}<extra></extra>",
        }
    )
    days = iso_days(start, r.shape[1])
    chart.numbers.append({"series": np.repeat(names, len(days)), "date": np.tile(days, len(names)), "value": r.ravel()})
    span = [f"{np.datetime64(start) - 1}T12:00", f"{dataset.end}T12:00"]
    chart.layout["xaxis"] |= {"side": "top", "range": span, "fixedrange": True, "title": {"text": ""}}
    chart.layout |= {
        "yaxis": region_axis(names) | {"showgrid": False},
        "height": max(240, 80 + 17 * len(names)),
        "margin": {"l": NAME_ROOM, "r": 80, "t": 36, "b": 12},
        "plot_bgcolor": GRID,
    }
    return chart
