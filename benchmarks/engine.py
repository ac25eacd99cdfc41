"""The engine's speed, as a ratio to a peer in the same run wherever there is one."""

import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import vsir_core as vsir
from benchmarks import accuracy
from benchmarks.harness import REFERENCE, median_seconds, print_result
from benchmarks.outbreaks import late_reports, winters
from vsir_core.api.results import Estimates
from vsir_core.arrays import Array
from vsir_core.counts.prepare import never_falling, prepare_counts
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.views import view
from vsir_core.estimators.methods.spline.likelihood import SplineModel, maximise_likelihood, spline_basis
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import read_periods

_DURATION_DAYS = 14
_SPLINE_BASIS_SIZE = 8
# Stands in for an infinite loss, from which scipy could take no numeric gradient.
_LARGEST_LOSS = 1e30

# Reads daily cases from its first argument, writes R to its second, and prints the seconds that the fits took.
_EPIESTIM_SCRIPT = """
suppressMessages(library(EpiEstim))
files <- commandArgs(TRUE)
cases <- read.csv(files[1])
config <- list(mean_si = 4.7, std_si = 2.9)
fit_region <- function(region) {
  fit <- suppressWarnings(suppressMessages(estimate_R(region$new, "parametric_si", config = make_config(config))))$R
  data.frame(row = region$row[1], day = region$day[fit$t_end], r = fit$`Mean(R)`,
             r_low = fit$`Quantile.0.025(R)`, r_high = fit$`Quantile.0.975(R)`)
}
regions <- split(cases, cases$row)
invisible(fit_region(regions[[1]]))  # to warm up
cat(system.time(fits <- lapply(regions, fit_region))[["elapsed"]])
write.csv(do.call(rbind, fits), files[2], row.names = FALSE)
"""


def _time_renewal() -> None:
    estimate = partial(vsir.estimate, vsir.load("china"), method="renewal", interval="published")
    engine_seconds = median_seconds(estimate)
    print_result("renewal, 34 regions", f"{1000 * engine_seconds:.1f} ms")
    if not _has_epiestim():
        print("  Skipped: EpiEstim is not installed (Debian's r-cran-epiestim).")
        return

    estimates = estimate()
    epiestim, epiestim_seconds = _run_epiestim(estimates)
    differences = []
    for name in ("r", "r_low", "r_high"):
        on_the_same_days = estimates[name][epiestim["row"], epiestim["day"]]
        differences.append(np.abs(on_the_same_days - epiestim[name].to_numpy()).max())
    print_result(
        f"  against EpiEstim; largest difference {max(differences):.0e}",
        f"{epiestim_seconds / engine_seconds:.0f} times faster",
        "200 times",
    )


def _has_epiestim() -> bool:
    if not shutil.which("Rscript"):
        return False
    return subprocess.run(["Rscript", "-e", "library(EpiEstim)"], capture_output=True).returncode == 0


def _run_epiestim(estimates: Estimates) -> tuple[pd.DataFrame, float]:
    """EpiEstim's R by row and day, from the counts behind these estimates, and the seconds that it took."""
    confirmed = never_falling(estimates.counts.confirmed)
    incidence = np.diff(np.nan_to_num(confirmed), prepend=0)
    rows, days = np.nonzero(~np.isnan(confirmed))
    cases = pd.DataFrame({"row": rows, "day": days, "new": incidence[rows, days]})
    with tempfile.TemporaryDirectory() as folder:
        script_file = Path(folder, "peer.R")
        cases_file = Path(folder, "cases.csv")
        fits_file = Path(folder, "fits.csv")
        script_file.write_text(_EPIESTIM_SCRIPT)
        cases.to_csv(cases_file)
        finished = subprocess.run(["Rscript", script_file, cases_file, fits_file], capture_output=True, check=True)
        return pd.read_csv(fits_file), float(finished.stdout)


def _time_outlook() -> None:
    world_seconds = median_seconds(partial(vsir.outlook, vsir.load("world")), 3)
    print_result("Outlook, all of world", f"{world_seconds:.2f} s", "1 s")
    seasonal_seconds = median_seconds(partial(vsir.outlook, winters(regions=52, years=10)), 3)
    print_result("Outlook, 52 regions and ten years of weeks", f"{seasonal_seconds:.2f} s", "2 s")


def _time_nowcast() -> None:
    content = late_reports(regions=50, days=365).to_csv(index=False).encode()
    dataset = view(read_periods([File("late.csv", content)], Choices()))
    nowcast_seconds = median_seconds(partial(vsir.nowcast, dataset), 3)
    print_result("Nowcast, 50 regions", f"{nowcast_seconds:.2f} s", "0.5 s")


def _time_vsir(dataset: Dataset) -> None:
    engine_beta = vsir.estimate(dataset, recoveries="reported")["beta"]
    np.testing.assert_allclose(_beta_window_by_window(dataset), engine_beta, atol=1e-9)
    engine_seconds = median_seconds(partial(vsir.estimate, dataset), 49)
    loop_seconds = median_seconds(partial(_beta_window_by_window, dataset))
    print_result("vsir, 45 regions, calibrated interval", f"{1000 * engine_seconds:.1f} ms", "10 ms")
    print_result("  against one fit a window", f"{loop_seconds / engine_seconds:.0f} times faster")


def _beta_window_by_window(dataset: Dataset, window: int = 5) -> Array:
    """vSIR's beta per day, shaped (regions, days), from a plain loop of regressions and with no interval."""
    counts = prepare_counts(dataset, _DURATION_DAYS)
    beta = np.full(counts.active.shape, np.nan)
    for row, (active, removed) in enumerate(zip(smooth(counts.active), smooth(counts.removed), strict=True)):
        for day in range(window - 1, dataset.days):
            days = slice(day - window + 1, day + 1)
            if not (active[days] > 0).all():
                continue
            # gamma is the slope, through the origin, of each day's removals on the active cases of the day before.
            gamma = np.linalg.lstsq(active[days][:-1, None], np.diff(removed[days]))[0][0]
            growth_rate = np.polyfit(np.arange(window), np.log(active[days]), 1)[0]
            beta[row, day] = max(growth_rate + gamma, 0)
    return beta


def _time_projection(dataset: Dataset) -> None:
    for region in ("Hubei", "Guangdong"):
        for gamma in (0.1, "estimated"):
            region_data = dataset.until("2020-02-19")[region]
            forecast_seconds = median_seconds(partial(vsir.forecast, region_data, gamma=gamma))
            print_result(
                f"Forecast, 1,000 draws, {region}, gamma {gamma}", f"{1000 * forecast_seconds:.0f} ms", "50 ms"
            )


def _time_spline() -> None:
    dataset = vsir.load(REFERENCE / "ulklc").until("2020-06-30")
    for country in ("China", "Italy", "United States", "Brazil"):
        estimate = partial(vsir.estimate, dataset[country], method="spline")
        fixed_seconds = median_seconds(partial(estimate, knots=_SPLINE_BASIS_SIZE), 3)
        cross_validated_seconds = median_seconds(partial(estimate, knots="auto"), 3)
        print_result(
            f"spline, {country}: size {_SPLINE_BASIS_SIZE} / cross-validated",
            f"{1000 * fixed_seconds:.0f} / {1000 * cross_validated_seconds:.0f} ms",
            "50 / 2,000 ms",
        )
        _compare_with_scipy(_spline_model(dataset[country]))


def _spline_model(dataset: Dataset) -> SplineModel:
    """The likelihood of one region's counts, from its first day with both active and removed cases."""
    counts = prepare_counts(dataset, _DURATION_DAYS)
    active = counts.active[0]
    removed = counts.removed[0]
    first_day = np.argmax((active > 0) & (removed >= 1))
    observed = np.column_stack([active, removed])[first_day:]

    weights = np.ones(len(observed))
    population = np.inf
    splines = spline_basis(len(observed), _SPLINE_BASIS_SIZE)
    first_state = tuple(observed[0].tolist())
    return SplineModel(observed, weights, population, (splines, splines), first_state)


def _compare_with_scipy(model: SplineModel) -> None:
    first_guess = model.first_guess()
    penalty = model.penalty()

    def penalised_loss(coefficients: Array) -> float:
        loss = min(model.loss(model.states(coefficients)), _LARGEST_LOSS)
        return loss + float(coefficients @ penalty @ coefficients) / 2

    engine_seconds = median_seconds(partial(maximise_likelihood, model, first_guess), 5)
    scipy_seconds = median_seconds(partial(minimize, penalised_loss, first_guess), 1)
    coefficients, _ = maximise_likelihood(model, first_guess)
    engine_loss = penalised_loss(coefficients)
    scipy_loss = minimize(penalised_loss, first_guess).fun
    print_result(
        f"  against scipy's minimize; loss {engine_loss:,.1f} against {scipy_loss:,.1f}",
        f"{scipy_seconds / engine_seconds:.0f} times faster",
        "20 times",
    )


def _time_backtest() -> None:
    start = time.perf_counter()
    accuracy.countries()
    print_result("Backtest, 50 countries on 17 dates, with reading", f"{time.perf_counter() - start:.1f} s", "30 s")


def main() -> None:
    """Print each time beside its target."""
    _time_renewal()
    _time_outlook()
    _time_nowcast()
    if not REFERENCE.is_dir():
        print("Skipped the rest: the reference data is not at VSIR_REFERENCE_DATA.")
        return
    paper_counts = vsir.load(REFERENCE / "sun2020" / "counts")
    _time_vsir(paper_counts)
    _time_projection(paper_counts)
    _time_spline()
    _time_backtest()


if __name__ == "__main__":
    main()
