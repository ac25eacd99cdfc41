"""`vsir estimate`: the daily series of R and the rates behind it."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import assumed_disease_notes, print_notes, print_reasons
from vsir_core.cli.options import RegionOption
from vsir_core.cli.output import Output
from vsir_core.settings import Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def estimate(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    regions: RegionOption = None,
    details: Annotated[bool, Option("--details", help="Add every other series that the method gives.")] = False,
    ahead: Annotated[bool, Option("--ahead", help="growth, spline: show the four-week projection instead.")] = False,
) -> None:
    """Estimate beta, gamma and R for each region and day."""
    from vsir_core.reports.words.about_the_infectious import who_is_infectious

    estimates = vsir.estimate(dataset, settings, regions=regions)
    assumptions = [*assumed_disease_notes(dataset, settings), *who_is_infectious(estimates, estimates.regions)]
    print_notes([*assumptions, *estimates.notes])
    print_reasons(estimates.reasons)
    output.write(estimates.projection() if ahead else estimates.to_df(details))
