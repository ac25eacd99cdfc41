"""What a user adds to a hand-out: a title, an organisation, remarks, and events to mark on the charts."""

import re
from dataclasses import dataclass
from datetime import date

from vsir_core.errors import InputError
from vsir_core.figures.annotate import Event
from vsir_core.settings import as_day

# For each text field of `Remarks`, so that the first page holds them all.
MAX_TEXT_LETTERS = {"title": 80, "organisation": 80, "remarks": 500}
MAX_EVENT_LABEL_LETTERS = 30
MAX_EVENTS = 12

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]+")


def checked_remark(name: str, text: str) -> str:
    """Check the length of a user's text, and put it on one line.

    Parameters
    ----------
    name
        The field that it is for: "title", "organisation" or "remarks".
    text
        The text as typed.

    Returns
    -------
    str
        The text, trimmed, with a space for each run of control characters.

    Raises
    ------
    InputError
        If the text is too long for its field.
    """
    limit = MAX_TEXT_LETTERS[name]
    if len(text) > limit:
        raise InputError(f"The {name} may have {limit} letters, so that the first page holds it.")
    return _CONTROL_CHARACTERS.sub(" ", text).strip()


def parse_event(text: str) -> Event:
    """Read an event that is written as DATE:LABEL.

    Parameters
    ----------
    text
        Such as "2020-01-23:Lockdown".

    Returns
    -------
    Event
        The date and the label.

    Raises
    ------
    InputError
        If the date is not valid, or the label is missing, too long or not printable.
    """
    day, _, typed_label = text.partition(":")
    label = typed_label.strip()
    if not label or len(label) > MAX_EVENT_LABEL_LETTERS or not typed_label.isprintable():
        raise InputError(
            f"Write an event as DATE:LABEL, such as 2020-01-23:Lockdown, in up to {MAX_EVENT_LABEL_LETTERS} letters."
        )
    return as_day(day), label


@dataclass(frozen=True)
class Remarks:
    """A user's own additions to a hand-out.

    Attributes
    ----------
    title
        The hand-out's title.
    organisation
        Who issues it.
    remarks
        A paragraph for the first page and the first slide.
    events
        The date and the label of each event to mark on the charts over time.

    Raises
    ------
    InputError
        If a text is too long, or there are too many events.
    """

    title: str = ""
    organisation: str = ""
    remarks: str = ""
    events: tuple[tuple[date, str], ...] = ()

    def __post_init__(self) -> None:
        for name in MAX_TEXT_LETTERS:
            text = checked_remark(name, getattr(self, name))
            object.__setattr__(self, name, text)
        if len(self.events) > MAX_EVENTS:
            raise InputError(f"At most {MAX_EVENTS} events can be marked.")

    @property
    def heading(self) -> str:
        """The title, or "Situation report" if none was given."""
        return self.title or "Situation report"
