"""Alerts against the improved Farrington method: false alarms, outbreaks found, delay and time, in one run.

It needs Rscript with the package surveillance, and the reference data. Farrington takes about ten minutes.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks.alerts_baselines import WATCHED_WEEKS, Trial, as_periods, dengue, influenza, simulate
from vsir_core.arrays import Array, Index, Mask

_PEERS = Path(__file__).with_name("alerts_peers.R")
_RATES = (0.002, 0.005, 0.01, 0.02, 0.05)
# The labelled series have four years, so the baseline is two and the rest is watched.
_LABELLED_YEARS = 2
_LABELLED_WATCHED_WEEKS = 101
_SERIES_TIMED = 10_000
_WEEKS_TIMED = 522

# The constants were tuned on other seeds of the first two, and on the influenza of the years to 2008, 2011 and 2013.
TRIALS: dict[str, Callable[[], Trial]] = {
    "regular": lambda: simulate("regular", seed=101),
    "irregular": lambda: simulate("irregular", seed=102, copies=2),
    "drifting": lambda: simulate("drifting", seed=103, copies=2),
    "rare": lambda: simulate("rare", seed=104, copies=2),
    "influenza": lambda: influenza((2014, 2015, 2016, 2017, 2018), seed=105),
    "dengue": lambda: dengue(seed=106),
}


class Peers(NamedTuple):
    """The alerts of the two peers, shaped (series, watched weeks), and Farrington's CPU time."""

    farrington: Mask
    ears: Mask
    seconds: float


def run_peers(counts: Array, watched_weeks: int = WATCHED_WEEKS, years: int = 5) -> Peers:
    """Run Farrington and EARS C2 in R."""
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "counts.csv"), Path(folder, "alerts.csv")
        np.savetxt(given, counts, fmt="%d", delimiter=",")
        subprocess.run(["Rscript", _PEERS, "judge", given, str(watched_weeks), str(years), found], check=True)
        table = pd.read_csv(found)
    farrington, ears = (table[name].to_numpy(dtype=bool).reshape(len(counts), -1) for name in ("farrington", "ears"))
    return Peers(farrington, ears, table["seconds"].sum())


def run_vsir(counts: Array, watched_weeks: int = WATCHED_WEEKS, false_alarms: float = 0.01) -> Mask:
    """Give vsir's alerts, shaped (series, watched weeks)."""
    periods = as_periods(counts)
    since = pd.Timestamp(periods.end) - pd.Timedelta(weeks=watched_weeks - 1)
    table = vsir.alerts(periods, since=since, false_alarms=false_alarms).to_df()
    return table["alert"].to_numpy().reshape(len(counts), watched_weeks)


def labelled() -> Trial:
    """Fetch the R package's series whose outbreak weeks the Robert Koch Institute marked."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", _PEERS, "labelled", Path(folder, "series.csv")], check=True)
        table = pd.read_csv(Path(folder, "series.csv"))
    shape = (table["series"].nunique(), -1)
    is_outbreak = table["outbreak"].to_numpy(dtype=bool).reshape(shape)[:, -_LABELLED_WATCHED_WEEKS:]
    number = (np.diff(is_outbreak, prepend=False) & is_outbreak).cumsum(axis=-1)
    return Trial(table["cases"].to_numpy(dtype=float).reshape(shape), number * is_outbreak)


def delays(alerts: Mask, outbreak: Index) -> Array:
    """Give the weeks from each outbreak's first to its first alert, or NaN if it has none."""
    found = []
    for row, numbers in enumerate(outbreak):
        for number in np.unique(numbers[numbers > 0]):
            during = alerts[row, numbers == number]
            found.append(during.argmax() if during.any() else np.nan)
    return np.array(found, dtype=float)


def score(alerts: Mask, outbreak: Index, reference: Mask) -> dict[str, float]:
    """Score alerts. The last figure is the mean delay less the reference's, over the outbreaks that both found."""
    delay = pd.Series(delays(alerts, outbreak))
    return {
        "false alarms %": 100 * alerts[outbreak == 0].mean(),
        "found %": 100 * delay.notna().mean(),
        "delay, weeks": delay.mean(),
        "later than Farrington": (delay - delays(reference, outbreak)).mean(),
    }


def compare(name: str, trial: Trial, peers: Peers) -> None:
    """Print the scores of the peers, and those of vsir over a range of rates."""
    watched_weeks = trial.outbreak.shape[-1]
    started = time.process_time()
    run_vsir(trial.counts, watched_weeks)
    seconds = time.process_time() - started

    alerts = {"Farrington": peers.farrington, "EARS C2": peers.ears}
    for rate in _RATES:
        alerts[f"vsir at {rate}"] = run_vsir(trial.counts, watched_weeks, rate)
    scores = {method: score(found, trial.outbreak, peers.farrington) for method, found in alerts.items()}
    print(f"\n{name}: {len(trial.counts)} series, {len(delays(peers.ears, trial.outbreak))} outbreaks")
    print(f"Farrington {peers.seconds:.0f} s, vsir {seconds:.2f} s: {peers.seconds / seconds:.0f} times as fast")
    print(pd.DataFrame(scores).T.round(2).to_string())


def false_alarms_by_mean(false_alarms: float, seed: int = 107, copies: int = 10) -> pd.Series:
    """Give the percentage of weeks with an alert in series without outbreaks, by their mean count."""
    counts = np.concatenate([simulate(kind, seed, copies, with_outbreaks=False).counts for kind in ("rare", "regular")])
    rates = 100 * run_vsir(counts, false_alarms=false_alarms).mean(axis=-1)
    classes = pd.cut(counts.mean(axis=-1), [0, 0.08, 0.25, 1, 4, 20, 100, np.inf], include_lowest=True)
    return pd.Series(rates).groupby(classes, observed=True).mean()


def seconds_for_many() -> float:
    """Time this week's alerts and events of 10,000 series of ten years, in seconds of CPU time."""
    counts = simulate("irregular", seed=0, copies=_SERIES_TIMED // 40, with_outbreaks=False).counts
    periods = as_periods(np.tile(counts[:, :261], 2)[:, :_WEEKS_TIMED])
    started = time.process_time()
    alerts = vsir.alerts(periods)
    alerts.to_df()
    alerts.events()
    return time.process_time() - started


def main() -> None:
    """Print every comparison, the false alarms of rare and common series, and the time that many series take."""
    for name, make_trial in TRIALS.items():
        trial = make_trial()
        compare(name, trial, run_peers(trial.counts))
    trial = labelled()
    compare("labelled", trial, run_peers(trial.counts, _LABELLED_WATCHED_WEEKS, _LABELLED_YEARS))

    print("\nFalse alarms in %, by the mean count a week")
    print(pd.DataFrame({rate: false_alarms_by_mean(rate) for rate in (0.002, 0.01, 0.05)}).T.round(2).to_string())
    print(f"\n{_SERIES_TIMED:,} series of ten years: {seconds_for_many():.1f} s")


if __name__ == "__main__":
    main()
