"""A table of counts, shares or levels to records: a place, a group, a period and a value for each disease and role."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.subjects import UNNAMED, UNNAMED_DISEASE, Group, Measure
from vsir_core.reading.asking import offer
from vsir_core.reading.cells.labels import disease_named_in
from vsir_core.reading.cells.meanings import kind_in_title, meaning
from vsir_core.reading.cells.names import region_of_name, tidy_name
from vsir_core.reading.cells.numbers import Numbers, read_numbers
from vsir_core.reading.cells.strata import age_range, sex_named
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import NoTableError, Table, fill_down
from vsir_core.reading.roles.count_tables import Roles, find_roles
from vsir_core.reading.roles.groups import Groups, find_groups
from vsir_core.reading.roles.places import Places, find_places
from vsir_core.reading.roles.proposals import Block
from vsir_core.reading.values.records import Records, Sheet, for_everyone
from vsir_core.reading.values.report_days import as_increments
from vsir_core.reading.values.row_dates import DatedRows, dated_rows
from vsir_core.reading.values.value_cells import Cells, cells_of, note_cells_without_a_value, numbers_in, without_rates

# Many web services stop at this many rows unless they are asked for more.
_USUAL_DOWNLOAD_LIMIT = 1000
_MAX_COLUMNS_NAMED = 10
_PERCENT = 100
_WORDS_OF_A_PLAIN_TOTAL = {"total", "cases", "filler"}


@dataclass(frozen=True)
class _Rows:
    """What each row of a table is about."""

    dates: DatedRows
    places: Places
    groups: Groups
    diseases: list[str]
    disease: Index | None  # into `diseases`, where a column names them


def read_count_table(table: Table, choices: Choices, name: str, stem: str, among_others: bool) -> Sheet:
    """Read a table that holds a number for each period.

    Parameters
    ----------
    table
        The table.
    choices
        The user's answers.
    name
        That of its file.
    stem
        That of its file or sheet, which names the place, the disease or the role where the table does not.
    among_others
        Whether other files or sheets are read with it.

    Returns
    -------
    Sheet
        Its records, and how they were read.

    Raises
    ------
    InputError
        If it cannot be read, or a question is open.
    """
    sheet = Sheet(name)
    table = _without_filled_days(table)
    try:
        dates = dated_rows(table, choices, sheet)
    except NoTableError:
        if _read_populations(table, choices, sheet):
            return sheet
        raise
    table = dates.table
    roles = find_roles(table, choices, dates.other_columns, dates.moments, stem, among_others)

    read = _read_cells(table, roles, choices)
    can_add = Measure.COUNT in roles.measures.values() or not roles.measures
    free = [*roles.free, *dates.other_date_columns]
    diseases, disease_of_row = _row_diseases(table, roles)
    groups = Groups(np.zeros(len(table.lines), dtype=np.intp))
    if free or "group" in choices.columns:
        key = roles.series_and_period()
        groups = find_groups(table, choices, free, key, _cases_by_row(table, roles, read), can_add, diseases)
    lone_place = Places([], np.zeros(len(table.lines), dtype=np.intp), [region_of_name(stem) if among_others else stem])
    rows = _Rows(dates, roles.places or lone_place, groups, diseases, disease_of_row)

    for disease, blocks in roles.chosen.by_disease.items():
        named = disease or _disease_of_the_table(table, blocks, stem, among_others)
        for role, block in blocks.items():
            measure = roles.measures[disease] if role == "confirmed" else Measure.COUNT
            cells, numbers = read[block]
            records = _records(table, rows, block, cells, numbers)
            records = replace(records, role=role, disease=named, measure=measure)
            records = _checked(table, block, records, choices, stem, sheet)
            sheet.records += _finished(_by_row_disease(records, rows, block, cells), dates, choices)

    _leave_out_the_sum_of_diseases(diseases, sheet)
    note_cells_without_a_value(table, [(block, *cells_and_numbers) for block, cells_and_numbers in read.items()], sheet)
    _describe(table, roles, rows, sheet)
    return sheet


def _without_filled_days(table: Table) -> Table:
    """`vsir read` marks the days that it filled in. They are gaps, not reports."""
    if "filled" not in table.headers:
        return table
    codes, words = table.distinct(table.headers.index("filled"))
    return table.keep(np.array([word.lower() != "true" for word in words])[codes])


def _read_populations(table: Table, choices: Choices, sheet: Sheet) -> bool:
    """Read a table that only lists populations, and say whether it is one."""
    roles = [header.role for header in table.meanings]
    if set(filter(None, roles)) != {"population"}:
        return False
    column = roles.index("population")
    no_dates = np.zeros(len(table.lines), dtype=np.intp)
    places = find_places(table, Choices(), [other for other in range(len(roles)) if other != column], no_dates)
    if not places:
        return False
    people = read_numbers(table.grid.words[table.cells[:, column]], choices.decimal, table.grid.delimiter).values
    groups, group = for_everyone(len(people))
    header = table.headers[column]
    sheet.records.append(
        Records("population", "", places.labels, places.codes, groups, group, 1.0 * no_dates, people, header=header)
    )
    return True


def _read_cells(table: Table, roles: Roles, choices: Choices) -> dict[Block, tuple[Cells, Numbers]]:
    counts: dict[Block, Cells] = {}
    others: dict[Block, Cells] = {}
    for disease, blocks in roles.chosen.by_disease.items():
        for role, block in blocks.items():
            is_count = role != "confirmed" or roles.measures[disease] is Measure.COUNT
            (counts if is_count else others)[block] = cells_of(table, block)
    read: dict[Block, tuple[Cells, Numbers]] = {}
    for cells, are_counts in ((counts, True), (others, False)):
        if cells:
            numbers = numbers_in(table, cells.values(), choices, are_counts)
            read |= {block: (of_block, numbers) for block, of_block in cells.items()}
    return read


def _cases_by_row(table: Table, roles: Roles, read: dict[Block, tuple[Cells, Numbers]]) -> Array:
    """Each row's values added up, which only serves to recognise the rows that are totals."""
    cases = np.zeros(len(table.lines))
    for blocks in roles.chosen.by_disease.values():
        cells, numbers = read[blocks.get("confirmed") or next(iter(blocks.values()))]
        cases += np.bincount(cells.row, np.nan_to_num(numbers.values)[cells.word], len(cases))
    return cases


def _row_diseases(table: Table, roles: Roles) -> tuple[list[str], Index | None]:
    if roles.disease is None:
        return [], None
    codes, words = pd.factorize(fill_down(table.cells[:, roles.disease]))
    return [tidy_name(word) or UNNAMED_DISEASE for word in table.grid.words[words]], codes


def _leave_out_the_sum_of_diseases(diseases: list[str], sheet: Sheet) -> None:
    totals = [name for name in diseases if meaning(name).is_total and meaning(name).tags <= _WORDS_OF_A_PLAIN_TOTAL]
    totals = [name for name in totals if not disease_named_in(name)]  # such as "Total influenza"
    if totals and len(diseases) - len(totals) > 1:
        sheet.records = [records for records in sheet.records if records.disease not in totals]
        sheet.note(f'The rows of "{totals[0]}" are left out, since diseases are never added up.')


def _disease_of_the_table(table: Table, blocks: dict[str, Block], stem: str, among_others: bool) -> str:
    """A lone file's name is not believed, since it is no part of the data."""
    header = next(iter(blocks.values())).header
    of_the_name = disease_named_in(stem) if among_others else disease_named_in(table.grid.sheet)
    return disease_named_in(header) or disease_named_in(table.title) or of_the_name


def _records(table: Table, rows: _Rows, block: Block, cells: Cells, numbers: Numbers) -> Records:
    """One record for each cell, as yet with no role and no disease."""

    def by_cell(by_row: np.ndarray) -> np.ndarray:
        return by_row if block.rows is None and len(block.columns) == 1 else by_row[cells.row]

    groups, group = rows.groups.groups, by_cell(rows.groups.codes)
    if block.groups:
        traits = [((_breakdown_of(label), label),) if label else () for label in block.groups]
        groups = [Group(of_row.traits + of_column) for of_row in groups for of_column in traits]
        group = group * len(traits) + cells.position
    return Records(
        role="",
        disease="",
        places=block.regions or rows.places.labels,
        place=cells.position if block.regions else by_cell(rows.places.codes),
        groups=groups,
        group=group,
        day=by_cell(rows.dates.days),
        value=numbers.values[cells.word],
        header=block.header,
        wording=f"{block.wording} {block.value_header}".strip(),
        withheld=numbers.withheld[cells.word] if numbers.withheld.any() else None,
        adds=None if rows.dates.adds is None else by_cell(rows.dates.adds),
        known=None if rows.dates.known is None else by_cell(rows.dates.known),
    )


def _breakdown_of(label: str) -> str:
    """What a group in a header is a group by. Ages and sexes side by side are two breakdowns of the same cases."""
    if sex_named(label):
        return "sex"
    return "age" if age_range(label) or meaning(label).has("age") else "group"


def _checked(table: Table, block: Block, records: Records, choices: Choices, stem: str, sheet: Sheet) -> Records:
    is_vouched_for = records.role in choices.columns or bool(choices.measure)
    if records.measure is Measure.SHARE and meaning(block.wording).has("proportion") and not (records.value > 1).any():
        sheet.note(f'"{block.header}" is read as a fraction of 1, and shown in percent.')
        records = replace(records, value=_PERCENT * records.value)
    if records.measure is Measure.COUNT and records.role not in ("population", "out_of") and not is_vouched_for:
        can_be_named = len(block.columns) == 1 or block.rows is not None
        records = without_rates(records, offer("columns", records.role, [block.name] if can_be_named else []), sheet)
    return replace(
        records,
        stated_kind=kind_in_title(table.title) or kind_in_title(stem),
        is_unvouched=records.role == "confirmed" and not (is_vouched_for or choices.counts),
    )


def _by_row_disease(records: Records, rows: _Rows, block: Block, cells: Cells) -> Iterator[Records]:
    """Split the records by the column of diseases, and drop those that stand for no row."""
    is_kept: Mask | None = None
    if rows.groups.is_copy is not None:
        is_kept = ~rows.groups.is_copy[cells.row]
    if _blanks_are_absent(rows, block, records):
        is_filled = cells.word > 0
        is_kept = is_filled if is_kept is None else is_kept & is_filled
    if rows.disease is None or records.role == "population":
        yield records if is_kept is None else records.take(is_kept)
        return

    disease = rows.disease[cells.row]
    # numpy sorts 16-bit integers by radix, in linear time.
    by_disease = np.argsort(disease.astype(np.uint16), kind="stable")
    ends = np.bincount(disease, minlength=len(rows.diseases)).cumsum()
    for name, selection in zip(rows.diseases, np.split(by_disease, ends[:-1]), strict=True):
        selection = selection if is_kept is None else selection[is_kept[selection]]
        yield replace(records.take(selection), disease=name)


def _blanks_are_absent(rows: _Rows, block: Block, records: Records) -> bool:
    """A pivot table has a blank cell where a long table would have no row."""
    spreads_series_over_columns = bool(block.regions or block.groups or (block.disease and block.rows is None))
    writes_no_zero = not (records.value == 0).any()
    is_a_pivot = bool(rows.dates.table.unpivoted) or (spreads_series_over_columns and writes_no_zero)
    return is_a_pivot and records.role != "population"


def _finished(pieces: Iterator[Records], dates: DatedRows, choices: Choices) -> Iterator[Records]:
    for records in pieces:
        if not len(records.value):
            continue
        if records.known is None or records.role == "population":
            yield records
        else:
            yield as_increments(records, dates.report_header, choices)


def _describe(table: Table, roles: Roles, rows: _Rows, sheet: Sheet) -> None:
    """Record on the sheet what was taken for what, and the notes on that."""
    blocks = [block for of_disease in roles.chosen.by_disease.values() for block in of_disease.values()]
    places = rows.places
    if places.columns:
        sheet.levels = tuple(table.headers[column] or "region" for column in places.columns)
        sheet.paths, sheet.aliases = places.paths, places.aliases
    sheet.added_up = rows.groups.added_up
    sheet.candidates = roles.chosen.candidates
    sheet.layout = table.layout or _layout(blocks, places, roles)

    parents_nearest_first = places.columns[:-1][::-1]
    role_columns = {"region": places.columns[-1:], "within": parents_nearest_first, "group": rows.groups.columns}
    for role, columns in role_columns.items():
        for column in columns:
            sheet.take(table.headers[column], role)
    if roles.disease is not None:
        sheet.take(table.headers[roles.disease], "disease")
    if roles.indicator is not None:
        sheet.take(table.headers[roles.indicator], "indicator")
    for of_disease in roles.chosen.by_disease.values():
        for role, block in of_disease.items():
            for column in block.columns:
                sheet.roles.setdefault(table.headers[column], role)
            if block.header:
                sheet.columns.setdefault(role, block.header)

    sheet.notes += [*places.doubts, *roles.chosen.doubts]
    for text in rows.groups.notes:
        sheet.note(text)
    if UNNAMED in places.labels:
        sheet.note("These are the rows whose region is blank.", region=UNNAMED)
    if any(block.regions for block in blocks):
        left_out = [table.headers[column] for column in roles.free if table.holds[column] == "number"]
        if left_out := list(filter(None, left_out)):
            sheet.note(f"In {sheet.name}, these columns are left out: {', '.join(left_out[:_MAX_COLUMNS_NAMED])}.")
    if _seems_cut_short(table, rows):
        limit = f"exactly {_USUAL_DOWNLOAD_LIMIT:,} rows"
        sheet.note(f"{sheet.name} has {limit} and ends in the middle of a period, so the download may be cut short.")


def _layout(blocks: list[Block], places: Places, roles: Roles) -> str:
    layout = "one row a region and date" if places.columns else "a single region"
    if any(block.regions for block in blocks):
        layout = "regions in columns"
    if roles.indicator is None and len(roles.chosen.by_disease) > 1:
        layout += ", diseases in columns"
    if any(block.groups for block in blocks):
        layout += ", groups in columns"
    return layout if roles.indicator is None else layout + ", the measure in rows"


def _seems_cut_short(table: Table, rows: _Rows) -> bool:
    """Whether the period, the place or the disease of the last row has fewer rows than the others have."""
    if rows.dates.rows_in_the_file != _USUAL_DOWNLOAD_LIMIT:
        return False
    for codes in (rows.dates.moments, rows.places.codes, rows.disease):
        if codes is not None:
            codes = combine_codes(codes)
            sizes = np.bincount(codes)
            if sizes[codes[-1]] < np.median(sizes):
                return True
    return False
