"""What a period without a row means in new counts: no cases, or no report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, Mask, carry_forward, ever_true, lag
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.units import Unit
from vsir_core.reading.asking import asking_note
from vsir_core.reading.assembly.panels import LaidOut

# A file leaves out its zeros if it never writes one, and half of its gaps lie beside a count this small.
_SMALL_COUNT = 10
# Even then, chance gives no zero between counts above this.
_LARGE_COUNT = 50
# A place that has a row in this share of the periods is expected to have one in the last.
_REGULAR_SHARE = 0.9
_MEANINGS = {"zero": "zero cases", "missing": "no report"}


def with_absent_zeros(diseases: Sequence[LaidOut], unit: Unit, choices: Choices, notes: list[Note]) -> list[LaidOut]:
    """Fill in the zeros that a file leaves out, as DHIS2 and pivot tables do.

    Parameters
    ----------
    diseases
        The new counts of one role, for each disease. They are judged together.
    unit
        The length of a period.
    choices
        Their `absent` settles it.
    notes
        Gains a note on how the gaps were read, if there are any.

    Returns
    -------
    list[LaidOut]
        The same, with zeros where a row is taken to be left out.
    """
    absences = [~laid_out.has_row for laid_out in diseases]
    if not any(absent.any() for absent in absences):
        return list(diseases)
    neighbours = [_smaller_neighbour(laid_out.panel.values) for laid_out in diseases]
    gap_starts = [~laid_out.has_row & (lag(1.0 * laid_out.has_row, fill=0) > 0) for laid_out in diseases]
    beside_gaps = np.concatenate([counts[starts] for counts, starts in zip(neighbours, gap_starts, strict=True)])

    detected = "zero" if _leaves_out_zeros(diseases, beside_gaps) else "missing"
    reading = choices.absent or detected
    if len(beside_gaps):
        notes.append(_absence_note(reading, unit))
    if reading == "missing":
        return list(diseases)

    late_places = _places_yet_to_report(diseases)
    filled = []
    for laid_out, is_zero, counts in zip(diseases, absences, neighbours, strict=True):
        if not choices.absent:
            is_zero = is_zero & ~(counts > _LARGE_COUNT)
        is_zero[np.isin(laid_out.panel.place, late_places), -1] = False
        panel = replace(laid_out.panel, values=np.where(is_zero, 0.0, laid_out.panel.values))
        filled.append(replace(laid_out, panel=panel))
    return filled


def _smaller_neighbour(values: Array) -> Array:
    """In each period, the smaller of the nearest counts before and after it."""
    return np.fmin(carry_forward(values), carry_forward(values[:, ::-1])[:, ::-1])


def _leaves_out_zeros(diseases: Sequence[LaidOut], beside_gaps: Array) -> bool:
    if not len(beside_gaps) or any((laid_out.panel.values == 0).any() for laid_out in diseases):
        return False
    # Bulletins that come every few days have gaps too, but then no series has a row.
    steps = [np.diff(np.flatnonzero(laid_out.has_row.any(axis=0))) for laid_out in diseases]
    all_steps = np.concatenate(steps)
    most_periods_are_listed = len(all_steps) > 0 and np.median(all_steps) == 1
    return bool(most_periods_are_listed and (beside_gaps <= _SMALL_COUNT).mean() >= 0.5)


def _places_yet_to_report(diseases: Sequence[LaidOut]) -> list[int]:
    """The places that nearly always have a row for some disease, but have none in the last period."""
    if len(diseases) == 1 or len({laid_out.has_row.shape[1] for laid_out in diseases}) > 1:
        return []
    places = max(int(laid_out.panel.place.max()) for laid_out in diseases) + 1
    has_any_row: Mask = np.zeros((places, diseases[0].has_row.shape[1]), dtype=bool)
    for laid_out in diseases:
        np.logical_or.at(has_any_row, laid_out.panel.place, laid_out.has_row)
    since_its_first_row = np.maximum(ever_true(has_any_row).sum(axis=-1) - 1, 1)
    is_regular = has_any_row.sum(axis=-1) >= _REGULAR_SHARE * since_its_first_row
    return np.flatnonzero(is_regular & ~has_any_row[:, -1]).tolist()


def _absence_note(reading: str, unit: Unit) -> Note:
    other = "missing" if reading == "zero" else "zero"
    cause = f"A {unit} without a row is read as {_MEANINGS[reading]}."
    asks = f"Does it mean {_MEANINGS[other]}?"
    advice = f"If it means {_MEANINGS[other]}, use {{}}."
    return asking_note(None, "absent", cause, asks, Remedy("absent", options=(other,)), advice)
