"""`vsir scenario`: the epidemic under a what-if, beside its course without the change."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vsir_core.cli.notes import print_notes, print_reasons
from vsir_core.cli.options import RegionOption, Repeated, parse_region_and_day
from vsir_core.cli.output import Output
from vsir_core.settings import SCENARIO_KINDS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def scenario(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    regions: RegionOption = None,
    kind: Annotated[
        str | None,
        Option(metavar="|".join(SCENARIO_KINDS), help="By default it follows from the options below."),
    ] = None,
    reference: Annotated[
        str | None,
        Option(metavar="REGION", help="response, removal: the region to follow. travel: its origin."),
    ] = None,
    day: Annotated[int | None, Option(help="response: from this day of community transmission.  [default: 8]")] = None,
    floor: Annotated[
        str | None,
        Option(metavar="RATE", help="removal: the least recovery rate, such as 1/17.5."),
    ] = None,
    factor: Annotated[float | None, Option(help="contact: multiply beta by this.  [default: 0.7]")] = None,
    since: Annotated[
        str | None,
        Option(metavar="DATE", help="contact, travel: from this day.  [default: the next]"),
    ] = None,
    ahead: Annotated[
        int | None,
        Option(metavar="DAYS", help="All but response: how far to project.  [default: 28]"),
    ] = None,
    threshold: Annotated[
        int | None,
        Option(help="Local cases at which community transmission starts.  [default: 100]"),
    ] = None,
    start: Annotated[Repeated, Option(metavar="REGION:DATE", help="Set that start for one region. Repeats.")] = None,
    daily: Annotated[bool, Option("--daily", help="One row a day instead of one a region.")] = False,
) -> None:
    """What if a region had responded like another, cases closed faster, contact changed, or travel stopped?"""
    from vsir_core.forecasts.scenarios import simulation
    from vsir_core.forecasts.scenarios.simulation import LABEL, WhatIf

    numbers = {
        "day": day,
        "floor": floor,
        "factor": factor,
        "ahead": ahead,
        "threshold": threshold,
    }
    # The others keep the defaults of WhatIf.
    given_numbers: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    what_if = WhatIf(
        kind=kind or _implied_kind(reference, floor, factor, since),
        reference=reference,
        since=since,
        starts=dict(parse_region_and_day("--start", text) for text in start or []),
        **given_numbers,
    )
    result = simulation.scenario(dataset, what_if, settings, regions=regions)
    print_notes([LABEL, what_if.rule(), *result.notes])
    print_reasons(result.reasons)
    output.write(result.to_df() if daily else result.summary())


def _implied_kind(reference: str | None, floor: str | None, factor: float | None, since: str | None) -> str:
    if factor is not None or since:
        return "contact"
    if floor:
        return "removal"
    if reference:
        return "response"
    return "contact"
