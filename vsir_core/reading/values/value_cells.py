"""The numbers in a table's chosen cells, and the notes on those that hold none."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import Index
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, either, quoted
from vsir_core.reading.cells.numbers import Numbers, read_numbers
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.proposals import Block
from vsir_core.reading.values.records import Records, Sheet

_MAX_CELLS_NAMED = 10
_MAX_MARKS_NAMED = 5


@dataclass(frozen=True)
class Cells:
    """The cells of one block, row by row. The arrays are shaped (cells,).

    Attributes
    ----------
    row
        The table's row.
    position
        The index into the block's columns.
    word
        The index into the grid's words.
    """

    row: Index
    position: Index
    word: Index


def cells_of(table: Table, block: Block) -> Cells:
    """List the cells of a block.

    Parameters
    ----------
    table
        The table.
    block
        A block in it.

    Returns
    -------
    Cells
        In the file's order.
    """
    if block.rows is None and len(block.columns) == 1:
        rows = np.arange(len(table.lines))
        return Cells(rows, np.broadcast_to(np.intp(0), rows.shape), table.cells[:, block.columns[0]])
    rows = np.arange(len(table.lines)) if block.rows is None else np.flatnonzero(block.rows)
    words = table.cells[rows[:, None], block.columns].ravel()
    return Cells(np.repeat(rows, len(block.columns)), np.tile(np.arange(len(block.columns)), len(rows)), words)


def numbers_in(table: Table, cells: Iterable[Cells], choices: Choices, are_counts: bool) -> Numbers:
    """Read each word of some cells once. All of them share one decimal mark.

    Parameters
    ----------
    table
        The table.
    cells
        The cells of its blocks.
    choices
        They may name the decimal mark.
    are_counts
        Whether whole numbers are expected, so that 1.234 is more likely a thousand.

    Returns
    -------
    Numbers
        With an entry for every word of the grid.
    """
    is_used = np.zeros(len(table.grid.words), dtype=bool)
    for of_block in cells:
        is_used[of_block.word] = True
    numbers = read_numbers(table.grid.words[is_used], choices.decimal, table.grid.delimiter, whole=are_counts)
    for_every_word = {}
    for name, of_used in vars(numbers).items():
        for_every_word[name] = np.zeros(len(is_used), dtype=of_used.dtype)
        for_every_word[name][is_used] = of_used
    return replace(numbers, **for_every_word)


def note_cells_without_a_value(table: Table, read: list[tuple[Block, Cells, Numbers]], sheet: Sheet) -> None:
    """Say which cells hold text, a mark for missing, or a withheld count.

    Parameters
    ----------
    table
        The table.
    read
        Each block that was read, with its cells and their numbers.
    sheet
        Gains one note for each of the three kinds.
    """
    texts: list[str] = []
    text_count = 0
    marks: Counter[str] = Counter()
    withheld: Counter[str] = Counter()
    for block, cells, numbers in read:
        uses = np.bincount(cells.word, minlength=len(table.grid.words))
        marks.update({table.grid.words[word]: uses[word] for word in np.flatnonzero(numbers.is_mark & (uses > 0))})
        withheld.update({table.grid.words[word]: uses[word] for word in np.flatnonzero(numbers.withheld & (uses > 0))})
        text_count += int(uses[numbers.is_text].sum())
        if numbers.is_text.any():
            for cell in np.flatnonzero(numbers.is_text[cells.word])[: _MAX_CELLS_NAMED - len(texts)]:
                row, column = cells.row[cell], block.columns[cells.position[cell]]
                texts.append(f'{table.cell_name(row, column)} holds "{table.word(row, column)}"')

    if texts:
        more = f"; and {text_count - len(texts):,} more cells hold text" if text_count > len(texts) else ""
        sheet.note(f"In {sheet.name}, {'; '.join(texts)}{more}. What is no number is read as blank.", "text")
    if marks:
        sheet.note(f"In {sheet.name}, {_counted(marks)} read as no value, and not as zero.", "text")
    if withheld:
        treatment = "They are left empty in tables, and sums and models take the middle of their range."
        sheet.note(f"In {sheet.name}, {_counted(withheld)} read as a withheld small value. {treatment}", "text")


def _counted(words: Counter[str]) -> str:
    cells = "1 cell with {} is" if words.total() == 1 else f"{words.total():,} cells with {{}} are"
    return cells.format(quoted([word[:20] for word, _ in words.most_common()], _MAX_MARKS_NAMED))


def without_rates(records: Records, naming_the_column: Remedy, sheet: Sheet) -> Records:
    """Leave out the places whose counts are mostly fractions, since those were given as rates.

    Parameters
    ----------
    records
        Counts that the user has not vouched for.
    naming_the_column
        The answer by which they would.
    sheet
        Gains a note for each place with fractions.

    Returns
    -------
    Records
        With NaN for such a place.

    Raises
    ------
    QuestionError
        If every place is such a one.
    """
    is_fraction = records.value > np.floor(records.value)
    if not is_fraction.any():
        return records
    fractions = np.bincount(records.place, is_fraction, len(records.places))
    not_zero = np.bincount(records.place, np.abs(records.value) > 0, len(records.places))
    is_rate = fractions > not_zero / 2
    if is_rate[not_zero > 0].all():
        holder = f'"{records.header}"' if records.header else "the table"
        raise ask(
            f"{holder} holds fractions such as {records.value[is_fraction][0]:g}.",
            "Are these counts of cases, shares in percent, or levels such as rates per 100,000?",
            either("measure"),
            naming_the_column,
            advice="Rates per 100,000 and averages are levels. Say what these are with {}, or name the cases with {}.",
        )
    for place in np.flatnonzero(fractions):
        text = (
            "Left out: its values are fractions, unlike the others'."
            if is_rate[place]
            else "Some values are fractions."
        )
        sheet.note(text, "rates", records.places[place])
    return replace(records, value=np.where(is_rate[records.place], np.nan, records.value))
