from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vsir_core.cli.options import Output, Regions, Texts, region_and_day
from vsir_core.settings import SCENARIO_KINDS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def scenario(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    region: Regions = None,
    kind: Annotated[
        str | None, Option(metavar="|".join(SCENARIO_KINDS), help="By default it follows from the options below.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar="REGION", help="response, removal: the region to follow. travel: its origin.")
    ] = None,
    day: Annotated[int | None, Option(help="response: from this day of community transmission.  [default: 8]")] = None,
    floor: Annotated[
        str | None, Option(metavar="RATE", help="removal: the least recovery rate, such as 1/17.5.")
    ] = None,
    factor: Annotated[float | None, Option(help="contact: multiply beta by this.  [default: 0.7]")] = None,
    since: Annotated[
        str | None, Option(metavar="DATE", help="contact, travel: from this day.  [default: the next]")
    ] = None,
    ahead: Annotated[
        int | None, Option(metavar="DAYS", help="All but response: how far to project.  [default: 28]")
    ] = None,
    threshold: Annotated[
        int | None, Option(help="Local cases at which community transmission starts.  [default: 100]")
    ] = None,
    start: Annotated[Texts, Option(metavar="REGION:DATE", help="Set that start for one region. Repeats.")] = None,
    daily: Annotated[bool, Option("--daily", help="One row a day instead of one a region.")] = False,
) -> None:
    """What if a region had responded like another, cases closed faster, contact changed, or travel stopped?"""
    from vsir_core.forecasts.scenarios import simulation

    implied = (
        "contact" if factor is not None or since else "removal" if floor else "response" if reference else "contact"
    )
    given: dict[str, Any] = {"day": day, "floor": floor, "factor": factor, "ahead": ahead, "threshold": threshold}
    starts = dict(region_and_day("--start", text) for text in start or [])
    what_if = simulation.WhatIf(
        kind or implied, reference, since=since, starts=starts, **{k: v for k, v in given.items() if v is not None}
    )
    result = simulation.scenario(dataset, what_if, settings, regions=region)
    output.notes([simulation.LABEL, what_if.rule(), *result.notes])
    output.reasons(result.reasons)
    output.table(result.to_df() if daily else result.summary())
