"""When two names in the files stand for one place."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.reading.asking import asking_note
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.values.records import Records, Sheet

# Comparing names is slow, so only the places with the fewest reports are suspected, and against so many others.
_MAX_SUSPECTS = 50
_MAX_NAMES_COMPARED = 1000
_MIN_SIMILARITY = 0.75


def final_labels(sheets: Sequence[Sheet], choices: Choices, notes: list[Note]) -> dict[str, str]:
    """Decide which place each name in the files stands for.

    Parameters
    ----------
    sheets
        What the tables hold.
    choices
        Their `rename` is applied.
    notes
        Gains a note for each spelling that is merged with another.

    Returns
    -------
    dict[str, str]
        The final label of each name. A name that has only deaths or a population is left out.
    """
    cases = [records for sheet in sheets for records in sheet.of_role("confirmed")]
    written = list(dict.fromkeys(name for records in cases for name in records.places))
    _check_renames(written, choices)
    merged = _merge_spellings(_days_of_variants(written, cases, choices), notes)
    final = {name: choices.rename.get(name) or merged.get(name, name) for name in written}

    by_spelling = {spelling(name): label for name, label in final.items()}
    other_names = {name for sheet in sheets for records in sheet.records for name in records.places} - set(final)
    for name in other_names:
        if spelling(name) in by_spelling:
            final[name] = by_spelling[spelling(name)]
    return final


def _check_renames(written: list[str], choices: Choices) -> None:
    for old_name in choices.rename:
        if old_name not in written:
            cause = f'there is no region "{old_name}".'
            question = Question(f"{cause} Undo the choice that renames it.", (Remedy("rename", old_name),))
            raise QuestionError(f"--rename: {cause}", question)


def _days_of_variants(written: list[str], cases: list[Records], choices: Choices) -> dict[str, set[int]]:
    """The days with a record, for each name that differs from another only in case, accents or punctuation."""
    names_by_spelling = Counter(map(spelling, written))
    variants = {name for name in written if names_by_spelling[spelling(name)] > 1 and name not in choices.rename}
    days: dict[str, set[int]] = defaultdict(set)
    for records in cases:
        for index, name in enumerate(records.places):
            if name in variants:
                days[name].update(records.day[records.place == index].astype(int).tolist())
    return days


def _merge_spellings(days: dict[str, set[int]], notes: list[Note]) -> dict[str, str]:
    """Each variant becomes the commonest spelling, unless both report on most of its days."""
    commonest: dict[str, str] = {}
    merged = {}
    for name in sorted(days, key=lambda name: -len(days[name])):
        main_name = commonest.setdefault(spelling(name), name)
        shared_days = len(days[name] & days[main_name])
        if main_name != name and shared_days <= max(1, len(days[name]) / 2):
            merged[name] = main_name
            notes.append(Note(main_name, "spelling", f'Rows spelled "{name}" are read as this region.'))
    return merged


def likely_misspellings(labels: Sequence[str], reported: Mask) -> Iterator[Note]:
    """Point out similar names that never share a period. They are left apart, since only the user can know.

    Parameters
    ----------
    labels
        The places.
    reported
        Whether each has a report in each period, shaped (places, periods).

    Yields
    ------
    Note
        One for each pair, with the question whether they are one place.
    """
    reports = reported.sum(axis=-1)
    periods_with_a_report = reported.any(axis=0).sum()
    is_patchy = (reports > 0) & (2 * reports <= reports.max() + periods_with_a_report / 2)
    patchy = np.flatnonzero(is_patchy)
    already_paired = set()
    for row in patchy[np.argsort(reports[patchy], kind="stable")][:_MAX_SUSPECTS]:
        if labels[row] in already_paired:
            continue
        never_together = np.flatnonzero(~reported[:, reported[row]].any(axis=-1))
        others = {spelling(labels[other]): labels[other] for other in never_together[:_MAX_NAMES_COMPARED]}
        for match in get_close_matches(spelling(labels[row]), others, n=1, cutoff=_MIN_SIMILARITY):
            already_paired.add(others[match])
            cause = f'May be another spelling of "{others[match]}".'
            remedy = Remedy("rename", labels[row], (others[match],))
            yield asking_note(labels[row], "spelling", cause, "Are they one region?", remedy, "If so, use {}.")
