"""Incomplete days and the nowcast in plain words."""

from math import isnan

import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.method import FEW_CASES
from vsir_core.forecasts.nowcast_record import MIN_CASES_TO_SCORE, NowcastRecord
from vsir_core.reports.words.formatting import count_with_noun, day_name, join_names

# With fewer scored weeks than this, a share means little.
_MIN_WEEKS_TO_JUDGE = 20
_MAX_REGIONS_NAMED = 3


def _left_out_days_note(regions: set[str], dataset: Dataset, has_r: bool) -> str:
    notes = [note for note in dataset.notes if note.kind == "incomplete" and note.region in regions]
    if not notes:
        return ""
    places = ""
    if len(notes) != len(regions):
        affected = [str(note.region) for note in notes]
        places = f" in {join_names(affected, _MAX_REGIONS_NAMED)}"
    since = day_name(min(note.dates[0] for note in notes))
    estimates = "the verdict and R" if has_r else "the verdict"
    return f"The counts from {since} on are taken as incomplete{places}, and are left out of {estimates}."


def incomplete_days_note(status: pd.DataFrame, dataset: Dataset) -> str:
    """Say whether the last days' counts were completed by a nowcast or left out.

    Parameters
    ----------
    status
        A table from `Estimates.status`, for the regions to speak of.
    dataset
        The counts as completed for the estimates, whose notes say which days were left out.

    Returns
    -------
    str
        What was done, or "" if no day was left out and the nowcast changes only a few cases.
    """
    has_r = bool(status["r"].notna().any())
    if status["expected_late_7d"].abs().max() >= FEW_CASES:
        return "The verdict and R allow for late reports." if has_r else "The verdict allows for late reports."
    return _left_out_days_note(set(status["region"]), dataset, has_r)


def update_notes(dataset: Dataset) -> list[str]:
    """List the notes about newer data that was added to a dataset.

    Parameters
    ----------
    dataset
        The counts.

    Returns
    -------
    list
        The text of each such note.
    """
    return [note.text for note in dataset.notes if note.kind == "update"]


def how_often_right(record: NowcastRecord | None) -> str:
    """Say how well past nowcasts of a week's cases did on this dataset.

    Parameters
    ----------
    record
        The replayed nowcasts, or None if there are none.

    Returns
    -------
    str
        The coverage of the 95% range, and the error against that of the uncorrected count; or that there is no record.
    """
    no_record = f"The nowcast has no record here yet. That takes past weeks with {MIN_CASES_TO_SCORE} cases or more."
    if not record:
        return no_record
    weeks, relative_error, coverage = record.scores()
    if not weeks:
        return no_record

    scored = count_with_noun(weeks, "past week")
    sentences = [f"The 95% range held the outcome in {coverage:.0%} of {scored} of all regions."]
    if weeks < _MIN_WEEKS_TO_JUDGE:
        sentences.append("That is too few to judge by.")
    if not isnan(relative_error):
        sentences.append(f"Its error was {relative_error:.0%} of that of the count as first reported.")
    return " ".join(sentences)
