"""Print the figures of docs/accuracy.md. Those that need the reference data are skipped without it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks import known_trends, nowcasts, periods, reproduction, seasons, verdicts
from benchmarks.harness import REFERENCE, print_result
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.track_record import active_coverage, track_record
from vsir_core.settings import FORECAST_MODELS
from vsir_core.verdict.record import VerdictRecord

_OPTIONS_FOR_R: list[dict[str, Any]] = [
    {},
    {"duration": 8.5},  # fits the simulation
    {"recoveries": "reported"},
    {"method": "trend"},
    {"method": "renewal"},
]
_WEEKLY_FALLS_BEFORE_RESURGENCE = (0.25, 0.4, 0.5, 0.6)


def countries(start: str = "2020-04-05", end: str = "2020-11-22", draws: int = 1000) -> Backtest:
    """Backtest the 50 countries with most cases in ulklc/covid19-timeseries, every second week."""
    dataset = vsir.load(REFERENCE / "ulklc")
    return vsir.backtest(dataset, regions=dataset.largest(50), start=start, end=end, every=14, draws=draws)


def europe() -> Backtest:
    """Backtest the European countries of ulklc/covid19-timeseries by themselves, every second week."""
    dataset = vsir.load(REFERENCE / "ulklc").select("Europe")
    return vsir.backtest(dataset, start="2020-03-29", end="2020-11-22", every=14, draws=200)


def provinces(draws: int = 1000) -> Backtest:
    """Backtest the built-in `china`, every third day."""
    return vsir.backtest(vsir.load("china"), start="2020-02-06", end="2020-03-01", every=3, draws=draws)


def influenza() -> Backtest:
    """Backtest the Robert Koch-Institut's weekly influenza counts for four German states."""
    return vsir.backtest(vsir.load(REFERENCE / "agencies" / "germany-rki-flu-weekly.tsv"))


def _print_table(title: str, table: pd.DataFrame) -> None:
    text = table.to_string(index=False, float_format="{:.4f}".format)
    print(f"\n{title}\n{text}", flush=True)


def _print_verdict_scores() -> None:
    replays: dict[str, Callable[..., VerdictRecord]] = {"china": verdicts.provinces}
    if REFERENCE.is_dir():
        replays["ulklc, from September"] = verdicts.countries
        replays["influenza"] = verdicts.influenza
    for name, replay in replays.items():
        from_cases = replay()
        from_r = replay(verdict="r", recoveries="reported")
        scores = [from_cases.scores().assign(rule="cases"), from_r.scores().assign(rule="the paper's")]
        _print_table(f"The verdict on {name}", pd.concat(scores))
        _print_table(f"Its chance of a rise on {name}", from_cases.calibration())
    print()


def _print_days_to_see_a_resurgence() -> None:
    criteria = {
        "state": "the state is growing",
        "verdict": "the word is growing, not likely growing",
    }
    for column, criterion in criteria.items():
        days = [verdicts.days_to_see_a_resurgence(fall, word=column) for fall in _WEEKLY_FALLS_BEFORE_RESURGENCE]
        print_result(f"Days until {criterion}", " / ".join(map(str, days)), "after falls of 25 / 40 / 50 / 60% a week")


def _print_accuracy_of_r() -> None:
    ulklc = vsir.load(REFERENCE / "ulklc") if REFERENCE.is_dir() else None
    for options in _OPTIONS_FOR_R:
        name = f"R by {options or 'default'}"
        simulated = reproduction.real_time_accuracy(**options)
        print_result(f"{name}: simulated error, coverage", f"{simulated.error:.3f}, {simulated.coverage:.1%}")
        if ulklc:
            print_result(f"{name}: distance from the RKI's", f"{reproduction.distance_from_rki(**options):.3f}")
            days, share = reproduction.wrong_side_of_one(ulklc, "2020-09-01", **options)
            print_result(f"{name}: on the wrong side of 1", f"{share:.1%} of {days:,}")


def _print_coverage_of_beta() -> None:
    size_of_noise = {"Poisson": None, "overdispersed": 10}
    for interval, every in (("published", 1), ("calibrated", 1), ("calibrated", 7)):
        for noise, size in size_of_noise.items():
            shares = [reproduction.beta_coverage(beta, size, interval=interval, every=every) for beta in (0.1, 0.14)]
            name = f"{interval}, every {every} days, {noise}; beta 0.10 / 0.14"
            print_result(name, " / ".join(f"{share:.1%}" for share in shares))


def _print_nowcast_scores() -> None:
    scores = {"taiwan": nowcasts.taiwan()}
    if REFERENCE.is_dir():
        scores["germany"] = nowcasts.germany()
        scores["puerto_rico"] = nowcasts.puerto_rico()
    rows = [{"data": name, **score._asdict()} for name, score in scores.items()]
    _print_table("The nowcast", pd.DataFrame(rows))


def _print_forecast_scores() -> None:
    backtests: dict[str, Callable[[], Backtest]] = {"china": provinces}
    if REFERENCE.is_dir():
        backtests["ulklc"] = countries
        backtests["Europe"] = europe
        backtests["influenza"] = influenza
    for name, run_backtest in backtests.items():
        backtest = run_backtest()
        _print_table(f"Forecasts of {name}", pd.concat([backtest.scores(pool=2), backtest.scores()]))


def _print_chances_of_known_trends() -> None:
    """The chance of a rise in regions that fall, stay level and rise, beside how often one more such week rises."""
    for name, periods_a_week in (("weekly", 1), ("daily", 7)):
        design = known_trends.DESIGNS[name]
        tables = []
        for seed in range(12):
            # A week more is simulated than the outlook sees.
            longer = replace(design, periods=design.periods + periods_a_week, onset=design.onset + 1)
            dataset, factors = known_trends.simulate(longer, last_mean=(40, 150, 600)[seed % 3], seed=seed)
            forecast = vsir.outlook(dataset.until(dataset.date_of(dataset.days - 8)))
            rose = np.diff(dataset.confirmed[:, [-8, -1]])[:, 0] > forecast.last_week()
            tables.append(pd.DataFrame({"factor": factors, "chance": forecast.chance_of_rise()[:, 0], "rose": rose}))
        _print_table(
            f"The chance of a rise in known trends, {name}", pd.concat(tables).groupby("factor", as_index=False).mean()
        )


def _print_period_scores() -> None:
    replays = periods.of_influenza() if REFERENCE.is_dir() else {}
    replays["Simulated shares of 6 weeks"] = periods.simulated_shares()
    for name, files in replays.items():
        _print_table(name, periods.scores(files))


def _print_coverage_of_active_cases() -> None:
    record = track_record(vsir.load("china").until("2020-02-19"), [])
    count_and_share = active_coverage(record) if record else None
    print_result("Fans of active cases on china's opening view, and the share that held", str(count_and_share))


def _print_season_scores() -> None:
    scores = {
        "FluSight from 2023": seasons.flusight(2023),
        "FluSight from 2024": seasons.flusight(2024),
        "Germany": seasons.germany(),
    }
    _print_table("Seasonal influenza", pd.DataFrame(scores).T.reset_index())

    record = vsir.season(vsir.load(REFERENCE / "germany-flu-2001-2019.csv")).record()
    chance_band = pd.cut(record["chance"], [0, 0.25, 0.75, 1])
    calibration = record.groupby(chance_band).agg(
        n=("passed", "size"), given=("chance", "mean"), passed=("passed", "mean")
    )
    _print_table("The peak had passed, in Germany, by the chance given", calibration.reset_index())


def _print_esir_scores() -> None:
    """eSIR is slow, so it is scored on every sixth day, and only for the ten provinces with most cases."""
    china = vsir.load("china")
    backtest = vsir.backtest(china, regions=china.largest(10), start="2020-02-06", end="2020-02-24", every=6)

    # A backtest has no place for eSIR, so it is scored in that of vSIR.
    quantiles = backtest.quantiles.copy()
    for date_index, day in enumerate(backtest.dates):
        weekly = vsir.esir(backtest.dataset.until(day)).weekly()
        quantiles[date_index, FORECAST_MODELS.index("vsir")] = weekly.quantiles
    scores = replace(backtest, quantiles=quantiles).scores(pool=2)
    esir_scores = scores[scores["model"] == "vsir"].assign(model="esir")
    _print_table("eSIR on china", pd.concat([esir_scores, backtest.scores(pool=2)]))


def main() -> None:
    """Print every figure."""
    if not REFERENCE.is_dir():
        print("Skipped: the reference data, which is not at VSIR_REFERENCE_DATA.")
    _print_verdict_scores()
    _print_days_to_see_a_resurgence()
    _print_accuracy_of_r()
    _print_coverage_of_beta()
    _print_nowcast_scores()
    _print_forecast_scores()
    _print_chances_of_known_trends()
    _print_period_scores()
    _print_coverage_of_active_cases()
    if REFERENCE.is_dir():
        _print_season_scores()
    _print_esir_scores()


if __name__ == "__main__":
    main()
