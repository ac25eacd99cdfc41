"""What a command says beside its table. It goes to stderr, with the notes of one kind gathered into one."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from vsir_core.datasets.notes import REMARK, Note, gather_notes
from vsir_core.settings import DEFAULTS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

_MOST_NOTES = 40


def print_notes(notes: Iterable[Note | str], noun: str = "regions") -> None:
    """Print notes to stderr, one a line.

    Parameters
    ----------
    notes
        Notes or plain texts. A repeated one is printed once, and many of one kind as one.
    noun
        What their `region` names, in the plural.
    """
    gathered = gather_notes(map(_as_note, notes), noun)
    texts = list(dict.fromkeys(str(note) for note in gathered))
    for text in texts[:_MOST_NOTES]:
        print(text, file=sys.stderr)
    left_out = len(texts) - _MOST_NOTES
    if left_out > 0:
        print(f"... and {left_out} more notes. See a region's with --region.", file=sys.stderr)


def print_notes_by_disease(on_files: Sequence[Note], by_disease: Mapping[str, Sequence[Note | str]]) -> None:
    """Print the notes on several diseases, gathered over all of them at once.

    Parameters
    ----------
    on_files
        The notes on how the files were read, which are printed without the name of any disease.
    by_disease
        Each disease's notes, by its name, with those on the files that concern it.
    """
    shared = set(on_files)
    about_files: list[Note] = []
    about_diseases = []
    about_series = []
    for disease, notes in by_disease.items():
        for note in map(_as_note, notes):
            if note in shared or len(by_disease) == 1:
                about_files.append(note)
            elif note.region is None:
                about_diseases.append(replace(note, region=disease, kind=REMARK))
            else:
                about_series.append(replace(note, region=f"{disease} in {note.region}"))
    print_notes(about_files)
    print_notes(about_diseases, "diseases")
    print_notes(about_series, "series")


def print_reasons(reasons: Mapping[str, str]) -> None:
    """Print to stderr why regions have no result.

    Parameters
    ----------
    reasons
        The reason for each such region.
    """
    print_notes(remarks_on(reasons))


def remarks_on(texts: Mapping[str, str]) -> list[Note]:
    """Make notes of sentences about regions, so that those of one wording can be gathered.

    Parameters
    ----------
    texts
        The sentence about each region.

    Returns
    -------
    list of Note
        One for each.
    """
    return [Note(region, REMARK, text) for region, text in texts.items()]


def _as_note(note: Note | str) -> Note:
    return Note(None, REMARK, note) if isinstance(note, str) else note


def assumed_disease_notes(dataset: "Dataset", settings: Settings) -> list[str]:
    """Warn those who gave their own file, and left the durations at their defaults.

    Parameters
    ----------
    dataset
        The counts, which may know their disease.
    settings
        The settings from the command line.

    Returns
    -------
    list
        One note that names the disease assumed, or none if the disease is known, a duration was changed, or there
        is no R.
    """
    if dataset.disease or settings.disease is not None:
        return []
    # A named disease with no preset, shares, levels and monthly counts get no R, so nothing is assumed.
    if dataset.subject.disease or dataset.values is not None or dataset.subject.unit == "month":
        return []
    if settings.duration != DEFAULTS.duration or settings.si_mean != DEFAULTS.si_mean:
        return []
    return [f"R assumes {settings.preset.label}'s durations. For another disease, give --disease or -D."]
