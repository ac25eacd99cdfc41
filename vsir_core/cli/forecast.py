from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.options import Output, Regions, Texts
from vsir_core.errors import InputError, unknown
from vsir_core.settings import MODELS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset
    from vsir_core.forecasts.esir.result import Esir

FORMATS = ("summary", "hub", "active", "parameters")
NO_FORECAST = "Warning: this exports the vSIR scenario, which is no forecast to submit. Use --model outlook."


def _esir(result: "Esir", form: str, output: Output) -> None:
    from vsir_core.reports.words.about_esir import mixing

    output.notes(f"{region}: {mixing(result, region)}" for region in result.fits)
    output.reasons(result.reasons)
    tables = {"summary": result.summary, "active": result.to_df, "parameters": result.parameters}
    output.table(tables.get(form, result.weekly().to_hub)())


def forecast(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    region: Regions = None,
    model: Annotated[
        str | None,
        Option(
            metavar="|".join([*MODELS, "esir"]),
            help="The paper's scenario, or a weekly forecast.  [default: vsir; outlook with --hub]",
        ),
    ] = None,
    gamma: Annotated[
        Texts, Option(metavar="estimated|RATE", help="The removal rate, such as 0.1 or 1/14. Repeats.")
    ] = None,
    form: Annotated[
        str,
        Option(
            "--format", metavar="|".join(FORMATS), help="hub: weekly quantiles. active: daily fans. parameters: esir's."
        ),
    ] = "summary",
    total: Annotated[bool, Option("--total", help="vsir: add the sum of the regions.")] = False,
    hub: Annotated[Path | None, Option(metavar="tasks.json", help="Write a submission to this hub.")] = None,
    target: Annotated[str | None, Option(metavar="NAME", help="The hub's target.")] = None,
    modifier: Annotated[
        str | None, Option(metavar="vsir|exp:RATE|steps:DATE=VALUE,...", help="esir: the course of contact.")
    ] = None,
) -> None:
    """Project the peak, end and final size, or weekly new cases."""
    from vsir_core.api import calls
    from vsir_core.counts.late.completion import complete
    from vsir_core.estimators.estimates import estimate
    from vsir_core.forecasts.active import active_table
    from vsir_core.forecasts.hub import locations, read_task, submission
    from vsir_core.forecasts.models import weekly_forecast
    from vsir_core.forecasts.vsir import projection

    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    if (target and not hub) or (hub and form == "active"):
        raise InputError("--hub and --target go together, with --format hub.")
    task, model = read_task(hub, target) if hub else None, model or ("outlook" if hub else "vsir")
    gammas, completed = gamma or [projection.ESTIMATED], complete(dataset, settings.incomplete)
    chosen = completed.select(region) if region else completed
    if (modifier or form == "parameters") and model != "esir":
        raise InputError("--modifier and --format parameters work only with --model esir.")
    if model == "esir":
        if gamma or total or task:
            raise InputError("--gamma, --total and --hub do not work with --model esir.")
        _esir(calls.esir(chosen, settings, modifier=modifier or "vsir"), form, output)
        return
    if model == "vsir" and form != "hub" and not task:
        result = calls.forecast(chosen, settings, gamma=gammas, total=total)
        output.notes([projection.CAVEAT, *result.notes, *result.estimates.notes])
        output.reasons(result.reasons)
        output.table(result.to_df() if form == "active" else result.summary())
        return
    if total or (len(gammas) > 1 and form != "active"):
        raise InputError("--total and several --gamma values work only with --model vsir and without --format hub.")

    weekly = weekly_forecast(dataset, model, settings, regions=region, gamma=gammas[0])
    estimates = estimate(chosen, projection.on_the_books(settings))
    output.notes([*([NO_FORECAST, projection.CAVEAT] if model == "vsir" else []), *estimates.notes])
    output.reasons(weekly.reasons)
    if task:
        coded = locations(chosen, task)
        output.reasons(
            {name: "Left out: the hub has no such location." for name in chosen.regions if name not in coded}
        )
        output.table(submission(weekly, task))
    elif form == "active":
        output.table(active_table(weekly, estimates, gammas))
    else:
        output.table(weekly.to_hub() if form == "hub" else weekly.summary())
