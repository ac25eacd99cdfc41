import sys
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.options import Output, Regions, assumed_disease
from vsir_core.settings import Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def status(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    region: Regions = None,
    on: Annotated[str | None, Option(metavar="DATE", help="The day to report; R is seen with the later data.")] = None,
) -> None:
    """Say for each region whether new cases are growing, how fast, and what R is."""
    from vsir_core.api.calls import estimate
    from vsir_core.cli.terminal import print_status
    from vsir_core.reports.words.about_the_infectious import who_is_infectious

    result = estimate(dataset, settings, regions=region)
    table = result.status(on)
    output.notes([*assumed_disease(dataset, settings), *([] if on else who_is_infectious(result, result.regions))])
    if sys.stdout.isatty() and not output.path:
        output.notes(note for note in result.notes if note.region is None)
        print_status(table, result.dataset)
    else:
        output.notes(result.notes)
        output.reasons(result.reasons)
        output.table(table)
