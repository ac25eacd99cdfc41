"""The Poisson B-spline model of Hong and Li (2020)."""

import numpy as np

from vsir_core.arrays import Array, change, loose_sum
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.dataset import Note
from vsir_core.errors import InputError
from vsir_core.estimators.method import AHEAD, Fit, Method
from vsir_core.settings import Settings

FEWEST_REPORTS = 12
POOR_FIT = 0.15
_NAMES = [
    f"{name}{end}"
    for name in ("beta", "gamma", "r", "fitted_active", "fitted_removed")
    for end in ("", "_low", "_high")
]


def _fit_region(counts: Counts, row: int, settings: Settings) -> tuple[slice, dict[str, Array], dict[str, Array]]:
    # scipy takes a while to import, and no other method needs these parts of it.
    from vsir_core.estimators.spline_fit import cross_validate, curves, sized
    from vsir_core.estimators.spline_model import Model, maximise

    begun = (counts.active[row] > 0) & (counts.removed[row] >= 1) & counts.reported[row]
    days = slice(int(begun.argmax()), int(counts.last[row]) + 1)
    weights = 1.0 * counts.reported[row, days]
    if not begun.any() or weights.sum() < FEWEST_REPORTS:
        raise InputError(
            f"The spline needs {FEWEST_REPORTS} reports from the first day with both active and removed cases."
        )
    observed = np.c_[counts.active[row, days], counts.removed[row, days]]
    population = counts.dataset.population[row] if counts.susceptible[row, days][-1] < 1 else np.inf
    model = Model(observed, weights, float(population), (observed, observed), tuple(observed[0].tolist()))
    if settings.knots == "auto":
        model, coefficients, converged = cross_validate(model)
    else:
        size = int(min(settings.knots, max(weights.sum() // 2, 4)))
        model = sized(model, (size, size))
        coefficients, converged = maximise(model, model.first_guess())
    if not converged:
        raise InputError("The spline fit did not converge. Try another spline size, or another method.")
    return days, *curves(model, coefficients, settings.interval == "calibrated")


def fit(counts: Counts, settings: Settings) -> Fit:
    result = Fit({name: np.full(counts.active.shape, np.nan) for name in _NAMES})
    for row in np.flatnonzero(counts.length).tolist():
        region = counts.regions[row]
        try:
            days, series, ahead = _fit_region(counts, row, settings)
        except InputError as reason:
            result.reasons[region] = str(reason)
            continue
        active = counts.active[row, days]
        # A ratio needs a divisor: where the fit all but stops removing cases, R would be absurdly high.
        removals = loose_sum(series["gamma"] * series["fitted_active"], 7, 7)
        observed = loose_sum(change(counts.removed[row, days]), 7, 7)
        has_r = (active > 0) & (removals >= np.maximum(observed / 5, 0.5)) & (series["r_high"] < 1e4 * series["r_low"])
        for name, values in series.items():
            kept = True if name.startswith("fitted") else has_r if name.startswith("r") else active > 0
            result.series[name][row, days] = np.where(kept, values, np.nan)
        for name, values in ahead.items():
            result.ahead.setdefault(name, np.full((len(counts.regions), AHEAD), np.nan))[row] = values
        if (miss := np.abs(series["fitted_active"] - active).sum() / active.sum()) > POOR_FIT:
            result.notes.append(
                Note(region, "poor fit", f"The spline misses the active cases by {miss:.0%} on average.")
            )
    result.series["force"] = result.series["beta"] * counts.susceptible
    return result


METHOD = Method(
    label="Spline (Hong and Li)",
    note="Fits smooth β and γ to the whole outbreak; R is β/γ. Prefer it for history, with reliable recoveries.",
    options=("knots", "interval"),
    fit=fit,
    slow=True,
    shortfall="R = β/γ needs active cases, and enough removals around the day to fix γ.",
)
