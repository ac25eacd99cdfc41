from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.options import Output, Regions, assumed_disease
from vsir_core.settings import Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def estimate(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    region: Regions = None,
    details: Annotated[bool, Option("--details", help="Add every other series that the method gives.")] = False,
    ahead: Annotated[bool, Option("--ahead", help="growth, spline: show the four-week projection instead.")] = False,
) -> None:
    """Estimate beta, gamma and R for each region and day."""
    from vsir_core.api.calls import estimate
    from vsir_core.reports.words.about_the_infectious import who_is_infectious

    result = estimate(dataset, settings, regions=region)
    output.notes([*assumed_disease(dataset, settings), *who_is_infectious(result, result.regions), *result.notes])
    output.reasons(result.reasons)
    output.table(result.projection() if ahead else result.to_df(details))
