from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.options import Output, Regions
from vsir_core.errors import InputError, unknown
from vsir_core.settings import Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

SCORES = ("forecasts", "verdict", "chance")


def backtest(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    region: Regions = None,
    top: Annotated[int | None, Option(min=1, help="Score only this many regions, those with most cases.")] = None,
    start: Annotated[str | None, Option(metavar="DATE", help="The first date to replay.")] = None,
    end: Annotated[str | None, Option(metavar="DATE", help="The last date to replay.")] = None,
    every: Annotated[int, Option(metavar="DAYS", help="Days between the dates.")] = 7,
    pool: Annotated[int | None, Option(min=2, max=4, metavar="H", help="Score horizons 1 to H together.")] = None,
    workers: Annotated[int | None, Option(help="Processes.  [default: all cores]")] = None,
    score: Annotated[
        str, Option(metavar="|".join(SCORES), help="The models, the verdict's calls, or its chance of a rise.")
    ] = "forecasts",
) -> None:
    """Replay past dates, and score each model, or the verdict, against what then happened."""
    from vsir_core.api.calls import verdict_record
    from vsir_core.forecasts import backtest
    from vsir_core.verdict.record import NOTHING_TO_SCORE

    if score not in SCORES:
        raise unknown("score", score, SCORES)
    regions = (dataset.select(region) if region else dataset).largest(top) if top else region
    if score != "forecasts":
        record = verdict_record(dataset, settings, regions=regions, start=start, end=end, every=every)
        if record.calibration().empty:
            raise InputError(NOTHING_TO_SCORE)
        output.table(record.scores() if score == "verdict" else record.calibration())
        return
    result = backtest.backtest(
        dataset, settings, regions=regions, start=start, end=end, every=every, workers=workers, progress=True
    )
    if not (scores := result.scores(pool))["n"].any():
        raise InputError(backtest.NOTHING_TO_SCORE)
    output.table(scores)
