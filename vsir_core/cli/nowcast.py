from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.options import Output, Regions
from vsir_core.errors import unknown

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

FORMATS = ("summary", "quantiles")


def nowcast(
    dataset: "Dataset",
    output: Output,
    region: Regions = None,
    days: Annotated[int, Option("--sum", metavar="DAYS", help="Sum over this many days up to each date.")] = 1,
    form: Annotated[
        str, Option("--format", metavar="|".join(FORMATS), help="quantiles: the 23 hub levels.")
    ] = "summary",
) -> None:
    """Estimate what the last weeks' counts will be once the late reports are in."""
    from vsir_core.forecasts.nowcast import nowcast

    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    result = nowcast(dataset, regions=region, sum=days)
    output.notes(result.dataset.notes)
    output.table(result.summary() if form == "summary" else result.to_quantiles())
