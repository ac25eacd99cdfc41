"""The figures of docs/accuracy.md."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks import nowcasts, reproduction, seasons, verdicts
from benchmarks.harness import REFERENCE, show
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.track_record import active_coverage, track_record
from vsir_core.verdict.record import VerdictRecord


def countries(start: str = "2020-04-05", end: str = "2020-11-22", draws: int = 1000) -> Backtest:
    dataset = vsir.load(REFERENCE / "ulklc")
    return vsir.backtest(dataset, regions=dataset.largest(50), start=start, end=end, every=14, draws=draws)


def provinces(draws: int = 1000) -> Backtest:
    return vsir.backtest(vsir.load("china"), start="2020-02-06", end="2020-03-01", every=3, draws=draws)


def _table(name: str, table: pd.DataFrame) -> None:
    print(f"\n{name}\n{table.to_string(index=False, float_format='{:.4f}'.format)}", flush=True)


def of_the_verdict() -> None:
    runs: dict[str, Callable[..., VerdictRecord]] = {"china": verdicts.provinces}
    if REFERENCE.is_dir():
        runs |= {"ulklc, from September": verdicts.countries, "influenza": verdicts.influenza}
    for name, run in runs.items():
        record, released = run(), run(verdict="r", recoveries="reported")
        scores = pd.concat([record.scores().assign(rule="cases"), released.scores().assign(rule="the paper's")])
        _table(f"The verdict on {name}", scores)
        _table(f"Its chance of a rise on {name}", record.calibration())
    print()
    for word, name in (("state", "the state is growing"), ("verdict", "the word is growing, not likely growing")):
        days = [verdicts.days_to_see_a_resurgence(fall, word=word) for fall in (0.25, 0.4, 0.5, 0.6)]
        show(f"Days until {name}", " / ".join(map(str, days)), "after falls of 25 / 40 / 50 / 60% a week")


def of_r() -> None:
    ulklc = vsir.load(REFERENCE / "ulklc") if REFERENCE.is_dir() else None
    choices: list[dict[str, Any]] = [
        {},
        {"duration": 8.5},
        {"recoveries": "reported"},
        {"method": "trend"},
        {"method": "renewal"},
    ]
    for options in choices:
        name, found = f"R by {options or 'default'}", reproduction.in_real_time(**options)
        show(f"{name}: simulated error, coverage", f"{found.error:.3f}, {found.coverage:.1%}")
        if ulklc:
            show(f"{name}: distance from the RKI's", f"{reproduction.against_the_agency(**options):.3f}")
            days, share = reproduction.wrong_side(ulklc, "2020-09-01", **options)
            show(f"{name}: on the wrong side of 1", f"{share:.1%} of {days:,}")
    for interval, every in (("published", 1), ("calibrated", 1), ("calibrated", 7)):
        for size in (None, 10):
            shares = [reproduction.coverage(beta, size, interval=interval, every=every) for beta in (0.1, 0.14)]
            name = f"{interval}, every {every} days, {'overdispersed' if size else 'Poisson'}; beta 0.10 / 0.14"
            show(name, " / ".join(f"{share:.1%}" for share in shares))


def of_the_nowcast() -> None:
    runs = [nowcasts.taiwan, *([nowcasts.germany, nowcasts.puerto_rico] if REFERENCE.is_dir() else [])]
    _table("The nowcast", pd.DataFrame([{"data": run.__name__, **run()._asdict()} for run in runs]))


def of_forecasts() -> None:
    runs: dict[str, Callable[[], Backtest]] = {"china": provinces}
    if REFERENCE.is_dir():
        runs |= {
            "ulklc": countries,
            "influenza": lambda: vsir.backtest(vsir.load(REFERENCE / "agencies" / "germany-rki-flu-weekly.tsv")),
        }
    for name, run in runs.items():
        result = run()
        by_week = result.scores()
        _table(f"Forecasts of {name}", pd.concat([result.scores(pool=2), by_week]))
    opening = track_record(vsir.load("china").until("2020-02-19"), [])
    show(
        "Fans of active cases on china's opening view, and the share that held",
        str(opening and active_coverage(opening)),
    )


def of_esir() -> None:
    """On every sixth day, for the ten provinces with most cases."""
    china = vsir.load("china")
    others = vsir.backtest(china, regions=china.largest(10), start="2020-02-06", end="2020-02-24", every=6)
    made = np.array([vsir.esir(others.dataset.until(day)).weekly().quantiles for day in others.dates])
    # It takes the place of vSIR among the models that are scored.
    scores = replace(others, quantiles=np.concatenate([made[:, None], others.quantiles[:, 1:]], axis=1)).scores(pool=2)
    _table("eSIR on china", pd.concat([scores[:1].assign(model="esir"), others.scores(pool=2)]))


def of_seasons() -> None:
    if not REFERENCE.is_dir():
        return
    runs = {f"FluSight from {year}": seasons.flusight(year) for year in (2023, 2024)} | {"Germany": seasons.germany()}
    _table("Seasonal influenza", pd.DataFrame(runs).T.reset_index())
    record = vsir.season(vsir.load(REFERENCE / "germany-flu-2001-2019.csv")).record()
    bands = record.groupby(pd.cut(record["chance"], [0, 0.25, 0.75, 1]))["passed"].agg(["size", "mean"])
    _table("The peak had passed, in Germany, by the chance given", bands.reset_index())


if __name__ == "__main__":
    if not REFERENCE.is_dir():
        print("Skipped: the reference data, which is not at VSIR_REFERENCE_DATA.")
    of_the_verdict()
    of_r()
    of_the_nowcast()
    of_forecasts()
    of_seasons()
    of_esir()
