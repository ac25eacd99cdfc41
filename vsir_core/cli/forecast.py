"""`vsir forecast`: the vSIR scenario, eSIR, or weekly new cases by any model."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import print_notes, print_reasons, remarks_on
from vsir_core.cli.options import RegionOption, Repeated, select_regions
from vsir_core.cli.output import Output
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import FORECAST_MODELS, Settings

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.api.results import Forecast
    from vsir_core.datasets.dataset import Dataset
    from vsir_core.forecasts.esir.result import Esir
    from vsir_core.forecasts.hub import HubTask
    from vsir_core.forecasts.weekly_quantiles import WeeklyForecast

_FORMATS = ("summary", "hub", "active", "parameters")
_NOT_A_FORECAST = "Warning: this exports the vSIR scenario, which is no forecast to submit. Use --model outlook."


def forecast(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    regions: RegionOption = None,
    model: Annotated[
        str | None,
        Option(
            metavar="|".join([*FORECAST_MODELS, "esir"]),
            help="The paper's scenario, or a weekly forecast.  [default: vsir; outlook with --hub]",
        ),
    ] = None,
    gamma: Annotated[
        Repeated,
        Option(metavar="estimated|RATE", help="The removal rate, such as 0.1 or 1/14. Repeats."),
    ] = None,
    table_format: Annotated[
        str,
        Option(
            "--format",
            metavar="|".join(_FORMATS),
            help="hub: weekly quantiles. active: daily fans. parameters: esir's.",
        ),
    ] = "summary",
    total: Annotated[bool, Option("--total", help="vsir: add the sum of the regions.")] = False,
    hub: Annotated[Path | None, Option(metavar="tasks.json", help="Write a submission to this hub.")] = None,
    target: Annotated[str | None, Option(metavar="NAME", help="The hub's target.")] = None,
    modifier: Annotated[
        str | None,
        Option(metavar="vsir|exp:RATE|steps:DATE=VALUE,...", help="esir: the course of contact."),
    ] = None,
) -> None:
    """Project the peak, end and final size, or weekly new cases."""
    from vsir_core.counts.late.completion import complete_last_days
    from vsir_core.forecasts.vsir.projection import ESTIMATED

    if table_format not in _FORMATS:
        raise unknown_name_error("format", table_format, _FORMATS)
    hub_task = _read_hub_task(hub, target, table_format)
    if not model:
        model = "outlook" if hub else "vsir"
    gammas = gamma or [ESTIMATED]
    # Regions share their reporting delays, so all are completed before any is selected.
    selection = select_regions(complete_last_days(dataset, settings.incomplete), regions)

    if model == "esir":
        if gamma or total or hub_task:
            raise InputError("--gamma, --total and --hub do not work with --model esir.")
        fits = vsir.esir(selection, settings, modifier=modifier or "vsir")
        _print_esir_notes(fits)
        table = _esir_table(fits, table_format)
    elif modifier or table_format == "parameters":
        raise InputError("--modifier and --format parameters work only with --model esir.")
    elif model == "vsir" and table_format != "hub" and not hub_task:
        scenario = vsir.forecast(selection, settings, gamma=gammas, total=total)
        _print_scenario_notes(scenario)
        table = scenario.to_df() if table_format == "active" else scenario.summary()
    else:
        if total or (len(gammas) > 1 and table_format != "active"):
            raise InputError("--total and several --gamma values work only with --model vsir and without --format hub.")
        weekly = vsir.weekly_forecast(dataset, model, settings, regions=regions, gamma=gammas[0])
        table = _weekly_table_with_notes(weekly, selection, settings, table_format, gammas, hub_task)
    output.write(table)


def _read_hub_task(hub: Path | None, target: str | None, table_format: str) -> "HubTask | None":
    from vsir_core.forecasts.hub import read_task

    if (target and not hub) or (hub and table_format == "active"):
        raise InputError("--hub and --target go together, with --format hub.")
    return read_task(hub, target) if hub else None


def _print_esir_notes(fits: "Esir") -> None:
    from vsir_core.reports.words.about_esir import convergence_sentence

    print_notes(remarks_on({region: convergence_sentence(fits, region) for region in fits.fits}))
    print_reasons(fits.reasons)


def _esir_table(fits: "Esir", table_format: str) -> "pd.DataFrame":
    if table_format == "summary":
        return fits.summary()
    if table_format == "active":
        return fits.to_df()
    if table_format == "parameters":
        return fits.parameters()
    return fits.weekly().to_hub()


def _print_scenario_notes(scenario: "Forecast") -> None:
    from vsir_core.forecasts.vsir.projection import CAVEAT

    print_notes([CAVEAT, *scenario.notes, *scenario.estimates.notes])
    print_reasons(scenario.reasons)


def _weekly_table_with_notes(
    weekly: "WeeklyForecast",
    selection: "Dataset",
    settings: Settings,
    table_format: str,
    gammas: Sequence[str],
    hub_task: "HubTask | None",
) -> "pd.DataFrame":
    """Print the notes on a weekly forecast, and return its table."""
    from vsir_core.estimators.fitting import estimate
    from vsir_core.forecasts.active import active_table
    from vsir_core.forecasts.hub import location_codes, submission_table
    from vsir_core.forecasts.vsir.projection import CAVEAT, projection_settings

    # The estimates bring the warnings about the data, and the removal rate for a fan of active cases.
    estimates = estimate(selection, projection_settings(settings))
    caveats = [_NOT_A_FORECAST, CAVEAT] if weekly.model == "vsir" else []
    print_notes([*caveats, *estimates.notes])
    print_reasons(weekly.reasons)

    if hub_task:
        hub_locations = location_codes(selection, hub_task)
        left_out = [region for region in selection.regions if region not in hub_locations]
        print_reasons(dict.fromkeys(left_out, "Left out: the hub has no such location."))
        return submission_table(weekly, hub_task)
    if table_format == "active":
        return active_table(weekly, estimates, gammas)
    if table_format == "hub":
        return weekly.to_hub()
    return weekly.summary()
