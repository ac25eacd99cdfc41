"""`vsir status`: each region's verdict, as a short table at a terminal and in full anywhere else."""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.options import RegionOption
from vsir_core.cli.output import Output, assumed_disease_notes, print_notes, print_reasons
from vsir_core.settings import Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def status(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    regions: RegionOption = None,
    on: Annotated[str | None, Option(metavar="DATE", help="The day to report; R is seen with the later data.")] = None,
) -> None:
    """Say for each region whether new cases are growing, how fast, and what R is."""
    from vsir_core.cli.terminal import print_status
    from vsir_core.reports.words.about_the_infectious import who_is_infectious

    estimates = vsir.estimate(dataset, settings, regions=regions)
    table = estimates.status(on)

    assumptions = assumed_disease_notes(dataset, settings)
    if not on:
        # These sentences describe the last day only.
        assumptions.extend(who_is_infectious(estimates, estimates.regions))
    print_notes(assumptions)

    if sys.stdout.isatty() and not output.path:
        print_notes(note for note in estimates.notes if note.region is None)
        print_status(table, estimates.dataset)
    else:
        print_notes(estimates.notes)
        print_reasons(estimates.reasons)
        output.write(table)
