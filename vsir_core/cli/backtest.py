"""`vsir backtest`: how the forecasts and the verdict would have done on past dates."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.options import RegionOption, select_regions
from vsir_core.cli.output import Output
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.datasets.dataset import Dataset
    from vsir_core.forecasts.backtest import Backtest
    from vsir_core.verdict.record import VerdictRecord

_SCORES = ("forecasts", "verdict", "chance")


def backtest(
    dataset: "Dataset",
    settings: Settings,
    output: Output,
    regions: RegionOption = None,
    top: Annotated[int | None, Option(min=1, help="Score only this many regions, those with most cases.")] = None,
    start: Annotated[str | None, Option(metavar="DATE", help="The first date to replay.")] = None,
    end: Annotated[str | None, Option(metavar="DATE", help="The last date to replay.")] = None,
    every: Annotated[int, Option(metavar="DAYS", help="Days between the dates.")] = 7,
    pool: Annotated[int | None, Option(min=2, max=4, metavar="H", help="Score horizons 1 to H together.")] = None,
    workers: Annotated[int | None, Option(help="Processes.  [default: all cores]")] = None,
    score: Annotated[
        str,
        Option(metavar="|".join(_SCORES), help="The models, the verdict's calls, or its chance of a rise."),
    ] = "forecasts",
) -> None:
    """Replay past dates, and score each model, or the verdict, against what then happened."""
    if score not in _SCORES:
        raise unknown_name_error("score", score, _SCORES)
    if top:
        regions = select_regions(dataset, regions).largest(top)

    if score == "forecasts":
        forecasts = vsir.backtest(
            dataset,
            settings,
            regions=regions,
            start=start,
            end=end,
            every=every,
            workers=workers,
            progress=True,
        )
        output.write(_score_forecasts(forecasts, pool))
    else:
        verdicts = vsir.verdict_record(dataset, settings, regions=regions, start=start, end=end, every=every)
        output.write(_score_verdicts(verdicts, score))


def _score_forecasts(forecasts: "Backtest", pool: int | None) -> "pd.DataFrame":
    from vsir_core.forecasts.backtest import NOTHING_TO_SCORE

    scores = forecasts.scores(pool)
    if not scores["n"].any():
        raise InputError(NOTHING_TO_SCORE)
    return scores


def _score_verdicts(verdicts: "VerdictRecord", score: str) -> "pd.DataFrame":
    from vsir_core.verdict.record import NOTHING_TO_SCORE

    calibration = verdicts.calibration()
    if calibration.empty:
        raise InputError(NOTHING_TO_SCORE)
    return verdicts.scores() if score == "verdict" else calibration
