"""Read files into a Dataset, and say how."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.datasets.versions import from_versions
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, ask_unknown, asking_note, offer
from vsir_core.reading.assemble import assemble
from vsir_core.reading.cells.dates import DateOrderError
from vsir_core.reading.cells.meanings import same_text
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grid import Grid
from vsir_core.reading.formats.text import text_grids
from vsir_core.reading.formats.workbooks import is_workbook, workbook_grids
from vsir_core.reading.layouts.spills import mend_spills
from vsir_core.reading.layouts.table import NoTableError, OtherSubjectError, find_table
from vsir_core.reading.limits import MAX_REGION_DAYS
from vsir_core.reading.records import read_counts
from vsir_core.reading.roles.choosing import no_cases
from vsir_core.reading.roles.evidence import SAMPLED_ROWS
from vsir_core.reading.roles.line_list_signs import lists_cases
from vsir_core.reading.sheets import Sheet
from vsir_core.reading.values.line_lists import read_line_list
from vsir_core.reading.values.report_days import dated_by_name

_FILTER_VALUES = 30


@dataclass
class Detected:
    """What the reader found. It is filled in as reading goes, so it also helps after an error."""

    sheets: list[str] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    filters: dict[str, list[str]] = field(default_factory=dict)  # columns with few values
    columns: dict[str, str] = field(default_factory=dict)
    options: dict[str, list[str]] = field(default_factory=dict)  # role -> other columns that could have it
    personal: bool = False  # the rows are, or may be, single cases
    moved: dict[date, date] = field(default_factory=dict)  # a date as written -> the last day of its period
    found: dict[str, str] = field(default_factory=dict)  # layout, encoding, counts and so on


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except QuestionError as error:
        question = replace(error.question, text=f"{name}: {error.question.text}")
        raise type(error)(f"{name}: {error}", question) from None
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read_grid(
    grid: Grid, file: File, choices: Choices, stem: str, detected: Detected, among_others: bool = True
) -> Sheet:
    table, mended = mend_spills(find_table(grid, file.stem))
    if not detected.headers:
        detected.headers = list(table.headers)
        detected.first_rows = [[word[:60] for word in row] for row in table.grid.words[table.cells[:6, :30]]]
        for column in (column for column, holds in enumerate(table.holds[:100]) if holds == "text"):
            if 1 < len(words := table.distinct(column)[1]) <= _FILTER_VALUES:
                detected.filters[table.headers[column]] = [word for word in words if 0 < len(word) < 100]
        texts = (column for column, holds in enumerate(table.holds[:100]) if holds == "text")
        detected.options["region"] = [
            table.headers[column] for column in texts if count_distinct(table.cells[:SAMPLED_ROWS, column]) > 1
        ]
    for header, value in choices.where.items():
        table = table.where(header, value)
    # If this ends in a question, the rows may be persons.
    earlier, detected.personal = detected.personal, True
    is_list = lists_cases(table, choices)
    detected.personal = earlier or is_list
    sheet = (read_line_list if is_list else read_counts)(table, choices, file.name, stem, among_others)
    sheet.notes += [Note(None, "reading", text) for text in mended]
    if grid.encoding and not grid.encoding.startswith("utf") and not choices.encoding:
        cause = f"Text is read as {grid.encoding}."
        asks, advice = "If names look wrong, choose another encoding.", "If names look wrong, use --encoding."
        sheet.notes.append(asking_note(None, "reading", cause, asks, Remedy("encoding"), advice))
    found = {"sheet": grid.sheet, "encoding": grid.encoding, "layout": sheet.layout, "date_order": sheet.date_order}
    found["rows"] = "cases" if is_list else "counts"
    detected.found = {name: value for name, value in found.items() if value} | detected.found
    detected.columns = sheet.columns | detected.columns
    detected.options["confirmed"] = [name for name in sheet.candidates if name != sheet.columns.get("confirmed")]
    detected.moved |= sheet.moved
    return sheet


def _read_file(file: File, choices: Choices, detected: Detected, among_others: bool) -> list[Sheet]:
    grids = workbook_grids(file.content) if is_workbook(file.content) else text_grids(file.content, choices.encoding)
    if len(grids) == 1 and not grids[0].sheet:
        return [_read_grid(grids[0], file, choices, file.stem, detected, among_others)]
    names = detected.sheets = [grid.sheet for grid in grids]
    if choices.sheet and not (grids := [g for g in grids if same_text(g.sheet) == same_text(choices.sheet)]):
        raise ask_unknown("sheet", choices.sheet, names, "sheet")
    tables: list[Grid] = []
    trials: list[Sheet | None] = []
    for grid in grids if len(grids) > 1 else []:
        try:
            trials.append(_read_grid(grid, file, choices, grid.sheet, Detected()))
        except NoTableError:
            continue
        except InputError:
            trials.append(None)
        tables.append(grid)
    if not grids:
        raise NoTableError("the workbook has no visible sheet.")
    if len(tables) <= 1:
        grid = tables[0] if tables else max(grids, key=lambda grid: grid.cells.size)
        return [_read_grid(grid, file, choices, file.stem, detected, among_others)]
    # Sheets belong together when each has a measure or a single region of its own.
    read = [sheet for sheet in trials if sheet]
    held = [(role, name) for sheet in read for role, records in sheet.records.items() for name in records.names]
    alike = len({(sheet.layout, sheet.columns.get("date")) for sheet in read if sheet.records}) == 1
    if len(read) < len(tables) or len(set(held)) < len(held) or not alike:
        listed = ", ".join(f'"{grid.sheet}"' for grid in tables)
        remedy = offer("sheet", options=(grid.sheet for grid in tables))
        raise ask(f"several sheets could hold the counts: {listed}.", "Which is it?", remedy)
    return [_read_grid(grid, file, choices, grid.sheet, detected) for grid in tables]


def _summary(detected: Detected) -> list[Note]:
    """Say what was taken for what, unless the file is in the tidy form that leaves no doubt."""
    plain = all(same_text(header) == role for role, header in detected.columns.items())
    if plain and "confirmed" in detected.columns and detected.found["counts"] == "cumulative":
        return []
    columns = "".join(f'; {role} from "{header}"' for role, header in detected.columns.items())
    kind = "" if detected.found["rows"] == "cases" else f"{detected.found['counts']} counts, "
    text = f"Read as {kind}{detected.found['layout']}{columns}."
    return [Note(None, "reading", text)]


def _with_options(question: Question, detected: Detected) -> Question:
    """A step that asks for a column need not know which there are. If there are none, that is no answer."""
    remedies = []
    for remedy in question.remedies:
        if remedy.choice != "columns" or remedy.options:
            remedies.append(remedy)
        elif others := [
            name for name in detected.options.get(remedy.key, ()) if name != detected.columns.get(remedy.key)
        ]:
            remedies.append(offer("columns", remedy.key, others))
    return replace(question, remedies=tuple(remedies))


def read_files(
    files: list[File], choices: Choices, detected: Detected | None = None, region_days: int = MAX_REGION_DAYS
) -> Dataset:
    """Raises InputError, and nothing else, for files that cannot be read."""
    detected = Detected() if detected is None else detected
    try:
        read = partial(_read_together, choices=choices, detected=detected, region_days=region_days)
        dataset = _read_as_versions(files, read) or read(files)
    except QuestionError as error:
        error.question = _with_options(error.question, detected)
        raise
    notes = (replace(note, question=note.question and _with_options(note.question, detected)) for note in dataset.notes)
    return replace(dataset, notes=(*_summary(detected), *notes))


def read_periods(
    files: list[File], choices: Choices, detected: Detected | None = None, max_values: int = MAX_REGION_DAYS
) -> Periods:
    """As `read_files`, but gives the table of periods."""
    return periods_of(read_files(files, choices, detected, max_values))


def _read_as_versions(files: list[File], read: Callable[[list[File]], Dataset]) -> Dataset | None:
    """Files named by their dates are versions if they report on the same days, and otherwise parts."""
    try:
        last_two = [read([file]) for _, file in dated_by_name(files)[-2:]]
    except InputError:
        return None
    if not last_two or last_two[1].start >= last_two[0].end:
        return None
    dataset = from_versions([(day, read([file])) for day, file in dated_by_name(files)])
    note = Note(
        None, "reading", f"The {len(files)} files are read as versions of one, each known from the date in its name."
    )
    return replace(dataset, notes=(*dataset.notes, note))


def _read_together(files: list[File], choices: Choices, detected: Detected, region_days: int) -> Dataset:
    read: dict[int, list[Sheet]] = {}
    doubts: dict[int, DateOrderError] = {}
    for place, file in enumerate(files):
        try:
            with _about(file.name):
                read[place] = _read_file(file, choices, detected, len(files) > 1)
        except OtherSubjectError as other:
            read[place] = [Sheet(file.name, notes=[Note(None, "reading", f"Left out {other}")])]
        except DateOrderError as doubt:
            doubts[place] = doubt
    # A file whose days are all 12 or less follows the order that the other files show.
    orders = {sheet.date_order for sheets in read.values() for sheet in sheets if sheet.date_order}
    for place, error in doubts.items():
        if len(orders) != 1:
            raise error
        with suppress(OtherSubjectError), _about(files[place].name):
            read[place] = _read_file(files[place], replace(choices, date_order=min(orders)), detected, True)

    sheets = [sheet for place in sorted(read) for sheet in read[place]]
    name = files[0].name if len(files) == 1 else f"{files[0].name} and {len(files) - 1} more"
    with _about(name):
        if not any("confirmed" in sheet.records for sheet in sheets):
            raise no_cases([name for sheet in sheets for name in sheet.candidates])
        dataset, detected.found["counts"] = assemble(sheets, choices, name, region_days)
    return dataset
