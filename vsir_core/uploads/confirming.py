"""What is kept of a line list once its reading is confirmed: its counts, and how to read its newer versions."""

import re
from dataclasses import replace

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.reading.detected import Detected

# The columns of a confirmed line list by which its newer versions are read.
# Ages and sexes are found anew, since a column that is named as the group is not put into bands.
_ROLES_KEPT = ("date", "reported", "disease")
_ROLES_OF_PLACES = ("region", "within")
_QUOTED = re.compile(r'"([^"]*)"')


def without_cells(periods: Periods, detected: Detected) -> Periods:
    """Take out of a table's notes whatever they quote from the rows, which may describe a person.

    Parameters
    ----------
    periods
        The counts of a line list.
    detected
        What the reader found in it.

    Returns
    -------
    Periods
        The same counts. Its notes quote only headers and the table's own names, and lose their questions, which can
        no longer be answered.
    """
    names = {*detected.headers, *detected.columns.values(), *detected.sheets, *periods.disease_names}
    names.update(place.name for place in periods.places)
    names.update(group.name for group in periods.groups)
    names.update(value for _, value in periods.filters)

    def without_quotes(text: str) -> str:
        return _QUOTED.sub(lambda quote: quote[0] if quote[1] in names else '"…"', text)

    def kept(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(replace(note, text=without_quotes(_statement(note)), question=None) for note in notes)

    return replace(
        periods,
        diseases=tuple(replace(disease, notes=kept(disease.notes)) for disease in periods.diseases),
        notes=kept(periods.notes),
        set_aside=tuple(replace(aside, reason=without_quotes(aside.reason)) for aside in periods.set_aside),
    )


def _statement(note: Note) -> str:
    return (note.question.cause or note.question.text) if note.question else note.text


def choices_for_newer_lists(choices: Choices, periods: Periods, detected: Detected) -> Choices:
    """Fix what the reader found in a line list, since nobody can check the reading of its newer versions.

    Parameters
    ----------
    choices
        The owner's choices.
    periods, detected
        What the reader found under them.

    Returns
    -------
    Choices
        Those choices, with the columns that were found.
    """
    # Choices can name only two levels of places, and would lose a third.
    can_name_places = len(periods.levels) <= len(_ROLES_OF_PLACES)
    roles = _ROLES_KEPT + _ROLES_OF_PLACES if can_name_places else _ROLES_KEPT
    found = {role: header for role, header in detected.columns.items() if role in roles}
    return replace(choices, columns={**found, **choices.columns}, rows="cases")
