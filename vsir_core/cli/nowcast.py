"""`vsir nowcast`: the latest counts, corrected for the reports still to come."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import print_notes
from vsir_core.cli.options import RegionOption
from vsir_core.cli.output import Output
from vsir_core.errors import unknown_name_error

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

_FORMATS = ("summary", "quantiles")


def nowcast(
    dataset: "Dataset",
    output: Output,
    regions: RegionOption = None,
    summed_days: Annotated[int, Option("--sum", metavar="DAYS", help="Sum over this many days up to each date.")] = 1,
    table_format: Annotated[
        str,
        Option("--format", metavar="|".join(_FORMATS), help="quantiles: the 23 hub levels."),
    ] = "summary",
) -> None:
    """Estimate what the last weeks' counts will be once the late reports are in."""
    if table_format not in _FORMATS:
        raise unknown_name_error("format", table_format, _FORMATS)
    result = vsir.nowcast(dataset, regions=regions, sum=summed_days)
    print_notes(result.dataset.notes)
    output.write(result.summary() if table_format == "summary" else result.to_quantiles())
