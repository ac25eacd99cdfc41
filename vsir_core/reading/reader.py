"""Read files into the table of periods, and say how."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Question, QuestionError
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.versions import periods_from_versions
from vsir_core.errors import InputError
from vsir_core.reading.asking import offer
from vsir_core.reading.assembly.assemble import assemble
from vsir_core.reading.cells.dates import DateOrderError
from vsir_core.reading.detected import Detected
from vsir_core.reading.formats.archives import unpacked
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grids import grids_in
from vsir_core.reading.layouts.table import OtherSubjectError
from vsir_core.reading.limits import MAX_REGION_DAYS
from vsir_core.reading.roles.choosing import no_cases
from vsir_core.reading.tables import read_tables
from vsir_core.reading.values.records import Sheet
from vsir_core.reading.values.report_days import dated_by_name

Progress = Callable[[float], None]
# Roughly how a large file's time divides: parsing its text, then finding its records. The rest is assembly.
_SHARE_FOR_PARSING = 0.5
_SHARE_FOR_RECORDS = 0.35


def read_periods(
    files: list[File],
    choices: Choices,
    detected: Detected | None = None,
    max_values: int = MAX_REGION_DAYS,
    progress: Progress | None = None,
) -> Periods:
    """Read files that belong together.

    Parameters
    ----------
    files
        Text, JSON, workbooks or zips of those.
    choices
        The user's answers to what the files leave open.
    detected
        Gains what is found, also if the reading ends in an error.
    max_values
        The limit on series times periods, and on one view's regions times days.
    progress
        Called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Periods
        All that they hold. Its first note says what was taken for what.

    Raises
    ------
    InputError
        And nothing else, for files that cannot be read. It is a `QuestionError` if a choice would settle it.
    """
    detected = Detected() if detected is None else detected
    files = unpacked(files)
    read = partial(_read_together, choices=choices, detected=detected, max_values=max_values)
    try:
        periods = _read_as_versions(files, read) or read(files, progress=progress)
    except QuestionError as error:
        error.question = _with_options(error.question, detected)
        raise

    def completed(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(replace(note, question=note.question and _with_options(note.question, detected)) for note in notes)

    first = periods.diseases[0]
    detected.found["measure"] = first.measure.value
    if first.measure is Measure.COUNT:
        detected.found["counts"] = "cumulative" if first.from_totals else "new"
    diseases = tuple(replace(disease, notes=completed(disease.notes)) for disease in periods.diseases)
    return replace(periods, diseases=diseases, notes=(_summary(periods, detected), *completed(periods.notes)))


@contextmanager
def _about(name: str) -> Iterator[None]:
    """Put a file's name before any error."""
    try:
        yield
    except QuestionError as error:
        question = replace(error.question, text=f"{name}: {error.question.text}")
        raise type(error)(f"{name}: {error}", question) from None
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read_as_versions(files: list[File], read: Callable[[list[File]], Periods]) -> Periods | None:
    """Files that are named by their dates are versions if they report on the same periods, and otherwise parts."""
    dated_files = dated_by_name(files)
    try:
        last_two = [read([file]) for _, file in dated_files[-2:]]
    except InputError:
        return None
    if not last_two or last_two[1].start >= last_two[0].end:
        return None
    periods = periods_from_versions([(day, read([file])) for day, file in dated_files])
    text = f"The {len(files)} files are read as versions of one, each known from the date in its name."
    return replace(periods, notes=(*periods.notes, Note(None, "reading", text)))


def _read_together(
    files: list[File], choices: Choices, detected: Detected, max_values: int, progress: Progress | None = None
) -> Periods:
    report = progress or (lambda _: None)

    def read_file(position: int, choices: Choices) -> list[Sheet]:
        def report_parsing(share: float) -> None:
            done_in_this_file = _SHARE_FOR_PARSING * share
            report((position * (_SHARE_FOR_PARSING + _SHARE_FOR_RECORDS) + done_in_this_file) / len(files))

        file = files[position]
        with _about(file.name):
            grids = grids_in(file, choices.encoding, report_parsing)
            return read_tables(file, grids, choices, detected, among_others=len(files) > 1)

    sheets_by_file: dict[int, list[Sheet]] = {}
    unordered: dict[int, DateOrderError] = {}
    for position, file in enumerate(files):
        try:
            sheets_by_file[position] = read_file(position, choices)
        except OtherSubjectError as other_subject:
            sheets_by_file[position] = [Sheet(file.name, notes=[Note(None, "reading", f"Left out {other_subject}")])]
        except DateOrderError as question:
            unordered[position] = question

    # A file whose days are all 12 or less follows the order that the other files show.
    orders = {sheet.date_order for sheets in sheets_by_file.values() for sheet in sheets if sheet.date_order}
    for position, error in unordered.items():
        if len(orders) != 1:
            raise error
        with suppress(OtherSubjectError):
            sheets_by_file[position] = read_file(position, replace(choices, date_order=min(orders)))
    report(_SHARE_FOR_PARSING + _SHARE_FOR_RECORDS)

    sheets = [sheet for position in sorted(sheets_by_file) for sheet in sheets_by_file[position]]
    name = files[0].name if len(files) == 1 else f"{files[0].name} and {len(files) - 1} more"
    with _about(name):
        if not any(sheet.of_role("confirmed") for sheet in sheets):
            raise no_cases([candidate for sheet in sheets for candidate in sheet.candidates])
        periods = assemble(sheets, choices, name, max_values)
    report(1.0)
    return periods


def _summary(periods: Periods, detected: Detected) -> Note:
    """Say what was taken for what."""
    if detected.found["rows"] == "cases":
        kind = ""
    elif "counts" in detected.found:
        kind = f"{detected.found['counts']} counts, "
    else:
        kind = f"{detected.found['measure']}s, "
    sources = ""
    for role, header in detected.columns.items():
        like_it = [other for other, its_role in detected.roles.items() if its_role == role and other != header]
        has_more = role == "confirmed" and len(periods.diseases) > 1 and like_it and header in detected.roles
        sources += f'; {role} from "{header}"' + (f" and {len(like_it)} more like it" if has_more else "")
    kept = "".join(f' Only the rows with "{value}" in "{header}" are kept.' for header, value in periods.filters)
    return Note(None, "reading", f"Read as {kind}{detected.found['layout']}{sources}.{kept}")


def _with_options(question: Question, detected: Detected) -> Question:
    """A step that asks for a column need not know which there are. If there are none, that is no answer."""
    remedies = []
    for remedy in question.remedies:
        if remedy.choice != "columns" or remedy.options:
            remedies.append(remedy)
            continue
        taken = {detected.columns.get(remedy.key), detected.columns.get("region")}
        others = [name for name in detected.options.get(remedy.key, ()) if name not in taken]
        if others:
            remedies.append(offer("columns", remedy.key, others))
    return replace(question, remedies=tuple(remedies))
