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
from benchmarks.harness import REFERENCE, seconds, show
from benchmarks.outbreaks import late_reports, winters
from vsir_core.counts.prepare import never_falling, prepare
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.spline_model import Model, basis, maximise
from vsir_core.reading.files import File
from vsir_core.reading.reader import read_files

EPIESTIM = """
suppressMessages(library(EpiEstim))
files <- commandArgs(TRUE)
cases <- read.csv(files[1])
config <- list(mean_si = 4.7, std_si = 2.9)
one <- function(part) {
  fit <- suppressWarnings(suppressMessages(estimate_R(part$new, "parametric_si", config = make_config(config))))$R
  data.frame(row = part$row[1], day = part$day[fit$t_end], r = fit$`Mean(R)`,
             r_low = fit$`Quantile.0.025(R)`, r_high = fit$`Quantile.0.975(R)`)
}
parts <- split(cases, cases$row)
invisible(one(parts[[1]]))
cat(system.time(fits <- lapply(parts, one))[["elapsed"]])
write.csv(do.call(rbind, fits), files[2], row.names = FALSE)
"""


def plain_loop(dataset: Dataset, window: int = 5) -> np.ndarray:
    """beta with one fit for each window, and no interval."""
    counts = prepare(dataset, 14)
    beta = np.full(counts.active.shape, np.nan)
    for row, (active, removed) in enumerate(zip(smooth(counts.active), smooth(counts.removed), strict=True)):
        for day in range(window - 1, dataset.days):
            days = slice(day - window + 1, day + 1)
            if (active[days] > 0).all():
                gamma = np.linalg.lstsq(active[days][:-1, None], np.diff(removed[days]))[0][0]
                beta[row, day] = max(np.polyfit(np.arange(window), np.log(active[days]), 1)[0] + gamma, 0)
    return beta


def local_regression() -> None:
    dataset = vsir.load(REFERENCE / "sun2020" / "counts")
    np.testing.assert_allclose(plain_loop(dataset), vsir.estimate(dataset, recoveries="reported")["beta"], atol=1e-9)
    ours, plain = seconds(partial(vsir.estimate, dataset), 49), seconds(partial(plain_loop, dataset))
    show("vsir, 45 regions, calibrated interval", f"{1000 * ours:.1f} ms", "10 ms")
    show("  against one fit a window", f"{plain / ours:.0f} times faster")
    for region in ("Hubei", "Guangdong"):
        for gamma in (0.1, "estimated"):
            took = seconds(partial(vsir.forecast, dataset.until("2020-02-19")[region], gamma=gamma))
            show(f"Forecast, 1,000 draws, {region}, gamma {gamma}", f"{1000 * took:.0f} ms", "50 ms")


def spline() -> None:
    dataset = vsir.load(REFERENCE / "ulklc").until("2020-06-30")
    for country in ("China", "Italy", "United States", "Brazil"):
        fixed, chosen = (
            seconds(partial(vsir.estimate, dataset[country], method="spline", knots=k), 3) for k in (8, "auto")
        )
        show(
            f"spline, {country}: size 8 / cross-validated",
            f"{1000 * fixed:.0f} / {1000 * chosen:.0f} ms",
            "50 / 2,000 ms",
        )
        counts = prepare(dataset[country], 14)
        observed = np.c_[counts.active[0], counts.removed[0]][
            np.argmax((counts.active[0] > 0) & (counts.removed[0] >= 1)) :
        ]
        model = Model(
            observed, np.ones(len(observed)), np.inf, (basis(len(observed), 8),) * 2, tuple(observed[0].tolist())
        )
        start, penalty = model.first_guess(), model.penalty()

        def loss(at: np.ndarray, model: Model = model, penalty: np.ndarray = penalty) -> float:
            return min(model.loss(model.states(at)), 1e30) + float(at @ penalty @ at) / 2

        ours, theirs = seconds(partial(maximise, model, start), 5), seconds(partial(minimize, loss, start), 1)
        losses = f"loss {loss(maximise(model, start)[0]):,.1f} against {minimize(loss, start).fun:,.1f}"
        show(f"  against scipy's minimize; {losses}", f"{theirs / ours:.0f} times faster", "20 times")


def renewal() -> None:
    china = vsir.load("china")
    run = partial(vsir.estimate, china, method="renewal", interval="published")
    ours = seconds(run)
    show("renewal, 34 regions", f"{1000 * ours:.1f} ms")
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(EpiEstim)"], capture_output=True).returncode
    ):
        print("  Skipped: EpiEstim is not installed (Debian's r-cran-epiestim).")
        return
    estimates = run()
    totals = never_falling(estimates.counts.confirmed)
    rows, days = np.nonzero(~np.isnan(totals))
    with tempfile.TemporaryDirectory() as folder:
        script, cases, fits = (Path(folder, name) for name in ("peer.R", "cases.csv", "fits.csv"))
        script.write_text(EPIESTIM)
        pd.DataFrame({"row": rows, "day": days, "new": np.diff(np.nan_to_num(totals), prepend=0)[rows, days]}).to_csv(
            cases
        )
        theirs = float(subprocess.run(["Rscript", script, cases, fits], capture_output=True, check=True).stdout)
        peer = pd.read_csv(fits)
    gap = max(
        np.abs(estimates[name][peer["row"], peer["day"]] - peer[name].to_numpy()).max()
        for name in ("r", "r_low", "r_high")
    )
    show(f"  against EpiEstim; largest difference {gap:.0e}", f"{theirs / ours:.0f} times faster", "200 times")


def main() -> None:
    renewal()
    show("Outlook, all of world", f"{seconds(partial(vsir.outlook, vsir.load('world')), 3):.2f} s", "1 s")
    show(
        "Outlook, 52 regions and ten years of weeks",
        f"{seconds(partial(vsir.outlook, winters(52, 10)), 3):.2f} s",
        "2 s",
    )
    late = read_files([File("late.csv", late_reports(50, 365).to_csv(index=False).encode())], Choices())
    show("Nowcast, 50 regions", f"{seconds(partial(vsir.nowcast, late), 3):.2f} s", "0.5 s")
    if not REFERENCE.is_dir():
        print("Skipped the rest: the reference data is not at VSIR_REFERENCE_DATA.")
        return
    local_regression()
    spline()
    start = time.perf_counter()
    accuracy.countries()
    show("Backtest, 50 countries on 17 dates, with reading", f"{time.perf_counter() - start:.1f} s", "30 s")


if __name__ == "__main__":
    main()
