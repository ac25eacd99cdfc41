"""Whether counts are new cases or running totals."""

from collections.abc import Sequence

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.units import Unit
from vsir_core.diseases import DEFAULT_DISEASE, preset_named
from vsir_core.reading.asking import ask, asking_note, either
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.roles.evidence import kind_of_steps
from vsir_core.reading.values.records import Records

NEW = "new"
CUMULATIVE = "cumulative"
# The kind shows long before the end of a large file.
_MAX_RECORDS_EXAMINED = 300_000
# Under a header that says "confirmed" or "total", up to this share of falls are taken for revisions.
_MAX_REVISED_SHARE = 0.2
_MIN_RECORDS_THAT_ONLY_RISE = 10


def _steps(pieces: Sequence[Records]) -> tuple[Array, Array]:
    """Each change between two reports of one series, and the value that it started from."""
    changes, starts = [], []
    for records in pieces:
        examined = np.flatnonzero(~np.isnan(records.value))[: _MAX_RECORDS_EXAMINED // len(pieces)]
        by_series_and_day = np.lexsort((records.day[examined], records.group[examined], records.place[examined]))
        ordered = records.take(examined[by_series_and_day])
        same_series = (np.diff(ordered.place) == 0) & (np.diff(ordered.group) == 0)
        moved = same_series & (np.diff(np.floor(ordered.day)) > 0) & (np.diff(ordered.value) != 0)
        changes.append(np.diff(ordered.value)[moved])
        starts.append(ordered.value[:-1][moved])
    return np.concatenate(changes), np.concatenate(starts)


def evident_kind(pieces: Sequence[Records]) -> str | None:
    """Tell the kind of counts from their values alone.

    Parameters
    ----------
    pieces
        Records that must be of one kind.

    Returns
    -------
    str or None
        `NEW` or `CUMULATIVE`, or None if the values do not show it.
    """
    return kind_of_steps(*_steps(pieces))


def kind_of_cases(pieces: Sequence[Records], unit: Unit, is_routine: bool, choices: Choices, notes: list[Note]) -> str:
    """Decide the kind of the cases, from their header, their values and their title, in that order.

    Parameters
    ----------
    pieces
        The cases of every disease that has the same wording.
    unit
        The length of their periods.
    is_routine
        Whether the file has the marks of routine surveillance: several diseases, or a denominator.
    choices
        Their `counts` settles it.
    notes
        Gains a doubt if weekly or monthly counts are taken for running totals only because they rise.

    Returns
    -------
    str
        `NEW` or `CUMULATIVE`.

    Raises
    ------
    QuestionError
        If nothing shows the kind, or the header and the values disagree.
    """
    if choices.counts:
        return choices.counts
    header = meaning(pieces[0].wording)
    steps, starts = _steps(pieces)
    evident = kind_of_steps(steps, starts)
    name = f'"{pieces[0].header}"' if pieces[0].header else "the table"
    in_doubt = ask(f"{name} could hold running totals or new cases.", "Which are they?", either("counts"))

    if evident == NEW and header.stated_kind == CUMULATIVE:
        # In a routine table, "total" usually means all ages or all places.
        is_of_a_routine_disease = bool(pieces[0].disease) and preset_named(pieces[0].disease) != DEFAULT_DISEASE
        if (unit is not Unit.DAY or is_of_a_routine_disease) and not header.kind:
            return NEW
        raise ask(
            f"{name} is called a total but often falls, as new or active cases do.",
            "Are these new cases or running totals, or does another column hold the confirmed cases?",
            Remedy("counts", options=(NEW, CUMULATIVE)),
            Remedy("columns", "confirmed"),
            advice="Choose with {}, or name the confirmed cases with {}.",
        )
    suggests_total = header.has("confirmed", "total")
    if evident == CUMULATIVE:
        # "New" may be part of a place's name or of a title, so it does not outweigh counts that never fall.
        new_in_a_longer_header = header.kind == NEW and (header.unknown_words or header.has("total"))
        new_in_the_title = not header.kind and not suggests_total and pieces[0].stated_kind == NEW
        if new_in_a_longer_header or new_in_the_title:
            raise in_doubt
    if header.kind:
        return header.kind

    falls = int((steps < 0).sum())
    if unit is not Unit.DAY and pieces[0].stated_kind != CUMULATIVE:
        # Weekly and monthly reports are nearly always new counts, so little evidence is needed for that.
        if (is_routine and falls) or (not evident and falls and not suggests_total):
            return NEW
        if evident == CUMULATIVE and not suggests_total:
            cause = f"The counts in {name} hardly ever fall, so they are read as running totals."
            remedy = Remedy("counts", options=(NEW,))
            notes.append(asking_note(None, "reading", cause, "Are they new cases?", remedy, "If they are new, use {}."))
    if evident:
        return evident
    mostly_rises = falls <= max(1, _MAX_REVISED_SHARE * len(steps))
    all_zero = not any(np.nansum(np.abs(records.value)) for records in pieces)
    if (mostly_rises and suggests_total) or all_zero:
        return CUMULATIVE
    if pieces[0].stated_kind:
        return pieces[0].stated_kind
    raise in_doubt


def kind_of_companion(records: Records, cases_kind: str, unit: Unit, choices: Choices) -> str:
    """Decide the kind of the deaths, recoveries, imports or denominators. In doubt they follow the cases.

    Parameters
    ----------
    records
        The companion's records.
    cases_kind
        The kind of the cases beside them.
    unit
        The length of their periods.
    choices
        With `counts` chosen, the word "total" in a header is no evidence.

    Returns
    -------
    str
        `NEW` or `CUMULATIVE`.
    """
    header = meaning(records.wording)
    if header.kind:
        return header.kind
    # Testing may grow for months on end, which makes it no running total.
    if records.role == "out_of" and cases_kind == NEW and unit is not Unit.DAY:
        return NEW
    steps, starts = _steps([records])
    if evident := kind_of_steps(steps, starts):
        return evident
    only_rises = len(steps) > 1 and (steps > 0).all() and len(records.value) >= _MIN_RECORDS_THAT_ONLY_RISE
    called_a_total = header.has("total") and not choices.counts and unit is Unit.DAY
    return CUMULATIVE if only_rises or called_a_total else cases_kind
