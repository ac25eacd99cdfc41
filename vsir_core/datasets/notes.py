"""Remarks on the data or on a result, for its reader."""

from dataclasses import dataclass
from datetime import date

from vsir_core.datasets.questions import Question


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
