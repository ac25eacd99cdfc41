"""Estimate how fast an epidemic spreads, compare regions, and forecast."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vsir_core.version import __version__ as __version__

if TYPE_CHECKING:
    from vsir_core.api.calls import esir as esir
    from vsir_core.api.calls import estimate as estimate
    from vsir_core.api.calls import forecast as forecast
    from vsir_core.api.calls import report as report
    from vsir_core.api.calls import scenario as scenario
    from vsir_core.api.calls import verdict_record as verdict_record
    from vsir_core.api.results import Estimates as Estimates
    from vsir_core.api.results import Forecast as Forecast
    from vsir_core.api.results import Scenario as Scenario
    from vsir_core.counts.sources import load as load
    from vsir_core.datasets.dataset import Dataset as Dataset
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

# Imported on first use, so that `vsir --help` does not wait for numpy and pandas.
_HOMES = {
    "Dataset": "datasets.dataset",
    "Estimates": "api.results",
    "Forecast": "api.results",
    "InputError": "errors",
    "Settings": "settings",
    "Backtest": "forecasts.backtest",
    "Scenario": "api.results",
    "WeeklyForecast": "forecasts.weekly_quantiles",
    "WhatIf": "forecasts.scenarios.simulation",
    "backtest": "forecasts.backtest",
    "outlook": "forecasts.outlook.ensemble",
    "report": "api.calls",
    "scenario": "api.calls",
    "weekly_forecast": "forecasts.models",
    "estimate": "api.calls",
    "forecast": "api.calls",
    "verdict_record": "api.calls",
    "VerdictRecord": "verdict.record",
    "Nowcast": "forecasts.nowcast",
    "nowcast": "forecasts.nowcast",
    "Season": "forecasts.season",
    "season": "forecasts.season",
    "hub_submission": "forecasts.hub",
    "Esir": "forecasts.esir.result",
    "esir": "api.calls",
    "load": "counts.sources",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vsir_core' has no attribute {name!r}")
    return getattr(import_module(f"vsir_core.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
