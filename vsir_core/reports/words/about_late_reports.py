"""Incomplete days and the nowcast in plain words."""

import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.method import FEW_CASES
from vsir_core.forecasts.nowcast_record import FEWEST_CASES, NowcastRecord
from vsir_core.reports.words.phrases import about, counted, day_name, listed

_FEW_WEEKS = 20


def last_week(cases: float, late: float, region: str = "") -> str:
    """`cases` includes the `late` ones that are expected."""
    where = f" in {region}" if region else ""
    if abs(late) < 0.5:
        return f"The last week{where} had {counted(round(cases), 'new case')}."
    so_far = counted(round(cases - late), "case")
    return f"The last week{where} has {so_far} so far, and about {about(cases)} are expected once all reports are in."


def incomplete(status: pd.DataFrame, dataset: Dataset) -> str:
    """What was done about the last days, for the regions of a status table."""
    late, regions = status["expected_late_7d"].abs(), set(status["region"])
    if late.max() >= FEW_CASES:
        most = status.iloc[int(late.to_numpy().argmax())]
        week = last_week(most["new_cases_7d"], most["expected_late_7d"], most["region"])
        return f"{week if len(status) > 1 else ''} The verdict and R allow for late reports.".strip()
    if not (notes := [note for note in dataset.notes if note.kind == "incomplete" and note.region in regions]):
        return ""
    where = "" if len(notes) == len(regions) else f" in {listed([str(note.region) for note in notes], 3)}"
    since = day_name(min(note.dates[0] for note in notes))
    return f"The counts from {since} on are taken as incomplete{where}, and are left out of the verdict and R."


def updates(dataset: Dataset) -> list[str]:
    return [note.text for note in dataset.notes if note.kind == "update"]


def how_often_right(record: NowcastRecord | None) -> str:
    count, error, held = record.scores() if record else (0, 0.0, 0.0)
    if not count:
        return f"The nowcast has no record here yet. That takes past weeks with {FEWEST_CASES} cases or more."
    against = "" if error != error else f" Its error was {error:.0%} of that of the count as first reported."
    doubt = " That is too few to judge by." if count < _FEW_WEEKS else ""
    return (
        f"The 95% range held the outcome in {held:.0%} of {counted(count, 'past week')} of all regions.{doubt}{against}"
    )
