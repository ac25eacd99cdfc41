"""One file to the records of its tables: every stage but the last."""

from itertools import combinations

import numpy as np

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, ask_unknown, asking_note, offer, quoted
from vsir_core.reading.cells.meanings import same_text
from vsir_core.reading.detected import Detected
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grid import Grid
from vsir_core.reading.layouts.pivots import with_one_period_a_row
from vsir_core.reading.layouts.spills import mend_spills
from vsir_core.reading.layouts.table import NoTableError, find_table
from vsir_core.reading.roles.line_list_signs import lists_cases
from vsir_core.reading.values.count_tables import read_count_table
from vsir_core.reading.values.line_lists import read_line_list
from vsir_core.reading.values.records import Records, Sheet


def read_tables(file: File, grids: list[Grid], choices: Choices, detected: Detected, among_others: bool) -> list[Sheet]:
    """Read a file's table, or those of its sheets that belong together.

    Parameters
    ----------
    file
        The file.
    grids
        Its cells: one grid, or one for each sheet.
    choices
        The user's answers.
    detected
        Gains what is found.
    among_others
        Whether other files are read with it.

    Returns
    -------
    list[Sheet]
        The records of each table.

    Raises
    ------
    InputError
        If there is no table, or a question is open.
    """
    if not grids:
        raise NoTableError("the workbook has no visible sheet.")
    if grids[0].sheet:
        detected.sheets = [grid.sheet for grid in grids]
        grids = _chosen_sheets(grids, choices)
    if len(grids) > 1:
        grids = _sheets_that_belong_together(file, grids, choices)
    if len(grids) == 1:
        return [_read_grid(grids[0], file, choices, file.stem, detected, among_others)]
    return [_read_grid(grid, file, choices, grid.sheet, detected, among_others=True) for grid in grids]


def _chosen_sheets(grids: list[Grid], choices: Choices) -> list[Grid]:
    if not choices.sheet:
        return grids
    chosen = [grid for grid in grids if same_text(grid.sheet) == same_text(choices.sheet)]
    if not chosen:
        raise ask_unknown("sheet", choices.sheet, [grid.sheet for grid in grids], "sheet")
    return chosen


def _sheets_that_belong_together(file: File, grids: list[Grid], choices: Choices) -> list[Grid]:
    """Those with a table, if they are laid out alike and each has a disease, a role, places or periods of its own."""
    with_a_table: list[Grid] = []
    read: list[Sheet] = []
    for grid in grids:
        try:
            read.append(_read_grid(grid, file, choices, grid.sheet, Detected(), among_others=True))
        except NoTableError:
            continue
        except InputError:
            pass
        with_a_table.append(grid)
    if len(with_a_table) <= 1:
        return with_a_table or [max(grids, key=lambda grid: grid.cells.size)]

    dated = [sheet for sheet in read if sheet.columns.get("date") is not None or sheet.layout]
    are_alike = len({(sheet.layout, sheet.columns.get("date")) for sheet in dated}) == 1
    overlap = any(_overlap(first, second) for first, second in combinations(dated, 2))
    if len(read) < len(with_a_table) or overlap or not are_alike:
        names = [grid.sheet for grid in with_a_table]
        raise ask(
            f"several sheets could hold the counts: {quoted(names)}.", "Which is it?", offer("sheet", options=names)
        )
    return with_a_table


def _overlap(first: Sheet, second: Sheet) -> bool:
    by_subject = {(records.role, records.disease): records for records in first.records}
    for records in second.records:
        earlier = by_subject.get((records.role, records.disease))
        if earlier and records.role != "population" and _share_a_series_and_period(earlier, records):
            return True
    return False


def _share_a_series_and_period(first: Records, second: Records) -> bool:
    share_a_place = not set(first.places).isdisjoint(second.places)
    # The week that spans New Year may stand in the sheets of both years.
    return share_a_place and len(np.intersect1d(first.day, second.day)) >= min(2, len(np.unique(first.day)))


def _read_grid(grid: Grid, file: File, choices: Choices, stem: str, detected: Detected, among_others: bool) -> Sheet:
    table, mending_notes = mend_spills(find_table(grid, file.stem))
    detected.describe_table(table)
    for header, value in choices.where.items():
        table = table.where(header, value)
    table = with_one_period_a_row(table, choices)

    # If this ends in a question, the rows may be persons.
    was_personal, detected.personal = detected.personal, True
    is_line_list = lists_cases(table, choices)
    detected.personal = was_personal or is_line_list
    read = read_line_list if is_line_list else read_count_table
    sheet = read(table, choices, file.name, stem, among_others)

    for text in mending_notes:
        sheet.note(text)
    if grid.encoding and not grid.encoding.startswith("utf") and not choices.encoding:
        cause = f"Text is read as {grid.encoding}."
        asks = "If names look wrong, choose another encoding."
        advice = "If names look wrong, use --encoding."
        sheet.notes.append(asking_note(None, "reading", cause, asks, Remedy("encoding"), advice))
    detected.describe_reading(table, sheet)
    return sheet
