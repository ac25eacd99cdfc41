"""Estimate how fast an epidemic spreads, compare regions, and forecast.

Start with `load`, which reads case counts into a `Dataset`. Every other function takes that dataset:

- `estimate` gives the reproduction number R on each day, and a verdict on whether new cases are growing.
- `outlook` and `weekly_forecast` forecast weekly new cases, and `hub_submission` formats them for a forecast hub.
- `nowcast` estimates what the latest counts will be once the late reports are in.
- `season` compares this season with the earlier ones.
- `forecast`, `esir` and `scenario` show what follows from an assumption about the future.
- `backtest` and `verdict_record` replay past dates, and score the forecasts and the verdicts.
- `report` makes a briefing, as a page, a workbook or slides.

For files of several diseases, groups or levels of places, `load_periods` reads them whole into `Periods`. `status` then
judges every disease at once, `alerts` finds what is unusual in them, and `view` takes one disease as a `Dataset`.

`Settings` lists the options that they share. Bad input raises `InputError`, whose message says what to change.

Examples
--------
>>> import vsir_core as vsir
>>> china = vsir.load("china").until("2020-02-19")
>>> estimates = vsir.estimate(china, regions=["Hubei", "Guangdong"])
>>> estimates.status()[["region", "verdict", "r"]].round(2)
      region    verdict     r
0      Hubei  declining  0.40
1  Guangdong  declining  0.06
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vsir_core.version import __version__ as __version__

if TYPE_CHECKING:
    from vsir_core.alerting.result import Alerts as Alerts
    from vsir_core.api.calls import esir as esir
    from vsir_core.api.calls import estimate as estimate
    from vsir_core.api.calls import forecast as forecast
    from vsir_core.api.calls import report as report
    from vsir_core.api.calls import scenario as scenario
    from vsir_core.api.calls import verdict_record as verdict_record
    from vsir_core.api.every_disease import status as status
    from vsir_core.api.results import Estimates as Estimates
    from vsir_core.api.results import Forecast as Forecast
    from vsir_core.api.results import Scenario as Scenario
    from vsir_core.api.unusual import alerts as alerts
    from vsir_core.counts.sources import load as load
    from vsir_core.counts.sources import load_periods as load_periods
    from vsir_core.counts.sources import view as view
    from vsir_core.datasets.dataset import Dataset as Dataset
    from vsir_core.datasets.periods import Periods as Periods
    from vsir_core.datasets.questions import QuestionError as QuestionError
    from vsir_core.errors import InputError as InputError
    from vsir_core.forecasts.backtest import Backtest as Backtest
    from vsir_core.forecasts.backtest import backtest as backtest
    from vsir_core.forecasts.esir.result import Esir as Esir
    from vsir_core.forecasts.hub import hub_submission as hub_submission
    from vsir_core.forecasts.models import weekly_forecast as weekly_forecast
    from vsir_core.forecasts.nowcast import Nowcast as Nowcast
    from vsir_core.forecasts.nowcast import nowcast as nowcast
    from vsir_core.forecasts.outlook.ensemble import outlook as outlook
    from vsir_core.forecasts.scenarios.simulation import WhatIf as WhatIf
    from vsir_core.forecasts.season import Season as Season
    from vsir_core.forecasts.season import season as season
    from vsir_core.forecasts.weekly_quantiles import WeeklyForecast as WeeklyForecast
    from vsir_core.settings import Settings as Settings
    from vsir_core.verdict.record import VerdictRecord as VerdictRecord

# Each name is imported on first use, so that `vsir --help` does not wait for numpy and pandas.
# Type checkers read the imports above instead, so a new name goes in both lists.
_MODULE_OF = {
    # Data and settings
    "load": "counts.sources",
    "Dataset": "datasets.dataset",
    "load_periods": "counts.sources",
    "Periods": "datasets.periods",
    "view": "counts.sources",
    "Settings": "settings",
    "InputError": "errors",
    "QuestionError": "datasets.questions",
    # The present
    "status": "api.every_disease",
    "alerts": "api.unusual",
    "Alerts": "alerting.result",
    "estimate": "api.calls",
    "Estimates": "api.results",
    "nowcast": "forecasts.nowcast",
    "Nowcast": "forecasts.nowcast",
    "season": "forecasts.season",
    "Season": "forecasts.season",
    # Forecasts of weekly new cases
    "outlook": "forecasts.outlook.ensemble",
    "weekly_forecast": "forecasts.models",
    "WeeklyForecast": "forecasts.weekly_quantiles",
    "hub_submission": "forecasts.hub",
    # Scenarios
    "forecast": "api.calls",
    "Forecast": "api.results",
    "esir": "api.calls",
    "Esir": "forecasts.esir.result",
    "scenario": "api.calls",
    "Scenario": "api.results",
    "WhatIf": "forecasts.scenarios.simulation",
    # Track records
    "backtest": "forecasts.backtest",
    "Backtest": "forecasts.backtest",
    "verdict_record": "api.calls",
    "VerdictRecord": "verdict.record",
    # Hand-outs
    "report": "api.calls",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'vsir_core' has no attribute {name!r}")
    module = import_module(f"vsir_core.{_MODULE_OF[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
