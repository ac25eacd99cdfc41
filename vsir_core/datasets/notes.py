"""Remarks on the data or on a result, for its reader."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from vsir_core.datasets.questions import Question

# Up to this many notes of one kind stay apart.
_MOST_NOTES_APART = 5
_MOST_NAMES = 3
# The kind of a note that has no word of its own.
REMARK = "remark"
# Notes of these kinds can be about anything, so only their wording tells which are alike.
_GENERAL_KINDS = ("reading", REMARK)
# What differs between notes of one wording: quoted names, and numbers and dates with any list of them.
_PARTICULARS = re.compile(r'"[^"]*"|\d[\d\s,.:/-]*')


@dataclass(frozen=True)
class Note:
    """Something to know about a region's data or result.

    Attributes
    ----------
    region
        The region, or None if the note is about all of them.
    kind
        A word by which notes are grouped and labelled, such as "spike".
    text
        The note in whole sentences, which may name command-line flags.
    dates
        The days that it concerns, if it concerns particular ones.
    question
        The question behind it, if a reading choice would settle it.
    """

    region: str | None
    kind: str
    text: str
    dates: tuple[date, ...] = ()
    question: Question | None = None

    @property
    def plain(self) -> str:
        """The text for a page, which has no command-line flags."""
        return self.question.text if self.question else self.text

    def __str__(self) -> str:
        return self.text if self.region is None else f"{self.region}: {self.text}"


def gather_notes(notes: Iterable[Note], noun: str = "regions") -> list[Note]:
    """Gather many notes of one kind into one, so that the rare ones are not lost among them.

    Parameters
    ----------
    notes
        Any notes. One that is repeated counts once.
    noun
        What their `region` names, in the plural.

    Returns
    -------
    list of Note
        In the order in which they came. A few of one kind stay as they are. Many become one note without a region,
        which gives their number, the first names and an example, and has the dates of them all.

    Examples
    --------
    >>> notes = [Note(f"District {number}", "sparse", "Not reported daily.") for number in range(1, 701)]
    >>> print(*gather_notes(notes))
    700 regions (District 1, District 2, District 3 and 697 more): Not reported daily.
    """
    distinct = list(dict.fromkeys(notes))
    likenesses = [_likeness(note) for note in distinct]
    alike: dict[tuple[str, bool, str], list[Note]] = {}
    for likeness, note in zip(likenesses, distinct, strict=True):
        alike.setdefault(likeness, []).append(note)

    gathered = []
    for likeness, note in zip(likenesses, distinct, strict=True):
        if len(alike[likeness]) <= _MOST_NOTES_APART:
            gathered.append(note)
        elif note is alike[likeness][0]:
            gathered.append(_as_one(alike[likeness], noun))
    return gathered


def _likeness(note: Note) -> tuple[str, bool, str]:
    has_region = note.region is not None
    if has_region and note.kind not in _GENERAL_KINDS:
        return note.kind, has_region, ""
    return note.kind, has_region, _PARTICULARS.sub("", note.text)


def _as_one(notes: Sequence[Note], noun: str) -> Note:
    example = notes[0]
    opening = _opening(notes, noun)
    dates = tuple(sorted({day for note in notes for day in note.dates}))
    question = example.question and replace(example.question, text=opening + example.question.text)
    return Note(None, example.kind, opening + example.text, dates, question)


def _opening(notes: Sequence[Note], noun: str) -> str:
    """The words before the example, which say how many notes it stands for."""
    example = notes[0]
    regions = list(dict.fromkeys(note.region for note in notes if note.region is not None))
    if len(regions) <= 1:
        about = f" on {regions[0]}" if regions else ""
        return f"{len(notes):,} notes{about} are like this one: "

    names = ", ".join(regions[:_MOST_NAMES])
    if len(regions) > _MOST_NAMES:
        names += f" and {len(regions) - _MOST_NAMES:,} more"
    who = f"{len(regions):,} {noun} ({names})"
    if all(note.text == example.text for note in notes):
        return f"{who}: "
    return f"{who} have a note like this one on {example.region}: "
