"""`vsir forecast`: the vSIR scenario, eSIR, or weekly new cases by any model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import print_notes, print_reasons, remarks_on
from vsir_core.cli.options import RegionOption, Repeated, parse_task_ids, select_regions
from vsir_core.cli.output import Output
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import FORECAST_MODELS, Settings

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.api.results import Forecast
    from vsir_core.datasets.dataset import Dataset
    from vsir_core.estimators.daily_estimates import DailyEstimates
    from vsir_core.forecasts.esir.result import Esir
    from vsir_core.forecasts.hub import Submission
    from vsir_core.forecasts.hub_tasks import HubTask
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
    horizon_zero: Annotated[
        int | None,
        Option(metavar="DAYS", help="From a round's date to the end of horizon 0, where tasks.json leaves it open."),
    ] = None,
    task_id: Annotated[
        Repeated,
        Option(metavar="COLUMN=VALUE", help="Another of the hub's columns, or the round's date. Repeats."),
    ] = None,
    modifier: Annotated[
        str | None,
        Option(metavar="vsir|exp:RATE|steps:DATE=VALUE,...", help="esir: the course of contact."),
    ] = None,
) -> None:
    """Project the peak, end and final size, or weekly new cases."""
    from vsir_core.counts.late.completion import complete_last_days
    from vsir_core.estimators.fitting import estimate
    from vsir_core.forecasts.active import active_table
    from vsir_core.forecasts.hub import prepare_submission
    from vsir_core.forecasts.vsir.projection import ESTIMATED, projection_settings

    if table_format not in _FORMATS:
        raise unknown_name_error("format", table_format, _FORMATS)
    if not hub and (horizon_zero is not None or task_id):
        raise InputError("--horizon-zero and --task-id work only with --hub.")
    hub_rounds = _read_hub_rounds(hub, target, table_format)
    task_ids = parse_task_ids(task_id)
    if not model:
        model = "outlook" if hub else "vsir"
    gammas = gamma or [ESTIMATED]
    # Regions share their reporting delays, so all are completed before any is selected.
    selection = select_regions(complete_last_days(dataset, settings.incomplete), regions)

    if model == "esir":
        if gamma or total or hub:
            raise InputError("--gamma, --total and --hub do not work with --model esir.")
        fits = vsir.esir(selection, settings, modifier=modifier or "vsir")
        _print_esir_notes(fits)
        table = _esir_table(fits, table_format)
    elif modifier or table_format == "parameters":
        raise InputError("--modifier and --format parameters work only with --model esir.")
    elif model == "vsir" and table_format != "hub" and not hub:
        scenario = vsir.forecast(selection, settings, gamma=gammas, total=total)
        _print_scenario_notes(scenario)
        table = scenario.to_df() if table_format == "active" else scenario.summary()
    else:
        if total or (len(gammas) > 1 and table_format != "active"):
            raise InputError("--total and several --gamma values work only with --model vsir and without --format hub.")
        weekly = vsir.weekly_forecast(dataset, model, settings, regions=regions, gamma=gammas[0])
        # The estimates bring the warnings about the data, and the removal rate for a fan of active cases.
        estimates = estimate(selection, projection_settings(settings))
        _print_weekly_notes(weekly, estimates)
        if model == "outlook":
            _print_outlook_caveats(weekly, dataset, settings)
        if hub_rounds:
            submission = prepare_submission(weekly, hub_rounds, horizon_zero, task_ids)
            _print_submission_notes(submission)
            table = submission.table
        elif table_format == "active":
            table = active_table(weekly, estimates, gammas)
        else:
            table = weekly.to_hub() if table_format == "hub" else weekly.summary()
    output.write(table)


def _read_hub_rounds(hub: Path | None, target: str | None, table_format: str) -> "list[list[HubTask]]":
    from vsir_core.forecasts.hub_tasks import read_rounds

    if (target and not hub) or (hub and table_format == "active"):
        raise InputError("--hub and --target go together, with --format hub.")
    return read_rounds(hub, target) if hub else []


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


def _print_weekly_notes(weekly: "WeeklyForecast", estimates: "DailyEstimates") -> None:
    from vsir_core.forecasts.vsir.projection import CAVEAT

    caveats = [_NOT_A_FORECAST, CAVEAT] if weekly.model == "vsir" else []
    print_notes([*caveats, *estimates.notes])
    print_reasons(weekly.reasons)


def _print_outlook_caveats(weekly: "WeeklyForecast", dataset: "Dataset", settings: Settings) -> None:
    from vsir_core.reports.words.about_forecasts import outlook_caveat
    from vsir_core.verdict.judge import Judge

    distortions = Judge(dataset, incomplete=settings.incomplete).distortions_on(dataset.end)
    regions = [region for region in weekly.dataset.regions if region in distortions and region not in weekly.reasons]
    print_notes(remarks_on({region: outlook_caveat(distortions[region].artefact) for region in regions}))


def _print_submission_notes(submission: "Submission") -> None:
    print_reasons(dict.fromkeys(submission.left_out, "Left out: the hub has no such location."))
    print_notes(submission.notes)
