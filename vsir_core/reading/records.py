"""A table of counts to records: a region, a day and a value for each measure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.datasets.subjects import UNNAMED
from vsir_core.reading.asking import ask, either, offer
from vsir_core.reading.cells.meanings import kind_in_title, meaning, names_moving_sums, names_no_count
from vsir_core.reading.cells.names import region_of_name
from vsir_core.reading.cells.numbers import parse_numbers
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import NoTableError, OtherSubjectError, Table
from vsir_core.reading.parts import split_parts
from vsir_core.reading.roles.choosing import choose_counts
from vsir_core.reading.roles.places import Places, find_places
from vsir_core.reading.roles.proposals import Block, ColumnShape, measure_column
from vsir_core.reading.roles.timeline import Timeline, check_dates, find_timeline, report_days
from vsir_core.reading.sheets import Records, Sheet
from vsir_core.reading.values.report_days import as_increments, report_column

_NAMED_CELLS = 20


def _without_filled(table: Table) -> Table:
    """`vsir read` marks the days that it filled in. They are gaps, not reports."""
    if "filled" not in table.headers:
        return table
    codes, words = table.distinct(table.headers.index("filled"))
    return table.keep(np.array([word.lower() != "true" for word in words])[codes])


def _populations(table: Table, choices: Choices, sheet: Sheet) -> bool:
    """Read a table that only lists populations."""
    roles = [said.role for said in table.meanings]
    if set(filter(None, roles)) != {"population"}:
        return False
    column = roles.index("population")
    free = [place for place in range(len(roles)) if place != column]
    if places := find_places(table, Choices(), free, np.zeros(len(table.lines), dtype=int)):
        values, _ = parse_numbers(table.grid.words[table.cells[:, column]], choices.decimal, table.grid.delimiter)
        sheet.population = {places.names[code]: float(value) for code, value in zip(places.codes, values, strict=True)}
    return places is not None


def _numbers(table: Table, blocks: dict[str, Block], choices: Choices) -> tuple[Array, Mask]:
    """The value of every word in a counted cell. All counts of a table share one decimal mark."""
    words = table.grid.words
    values, text = np.full(len(words), np.nan), np.zeros(len(words), dtype=bool)
    used = np.zeros(len(words), dtype=bool)
    for block in blocks.values():
        cells = table.cells[:, block.columns]
        used[cells if block.rows is None else cells[block.rows]] = True
    values[used], text[used] = parse_numbers(words[used], choices.decimal, table.grid.delimiter)
    return values, text


def _naming(table: Table, role: str, block: Block) -> Remedy:
    """The choice that names these very cells as the role's."""
    if len(block.columns) == 1:
        return offer("columns", role, [table.headers[block.columns[0]]])
    return offer("columns", role, [] if block.rows is None else [block.label])


def _drop_rates(records: Records, explicit: bool, insist: Remedy, sheet: Sheet) -> Records:
    """A region whose values are mostly fractions was given as a rate."""
    fractional = records.value > np.floor(records.value)
    if not fractional.any():
        return records
    size = len(records.names)
    fractions, counted = (np.bincount(records.region, w, size) for w in (fractional, np.abs(records.value) > 0))
    rates = (fractions > counted / 2) & (not explicit)
    what = f'"{records.label}" holds' if records.label else "the table holds"
    example = f"{what} fractions such as {records.value[fractional][0]:g}"
    remedy = "Rates per 100,000 and averages cannot be used: give whole numbers of people."
    if rates[counted > 0].all():
        asks, advice = "To use them anyway, choose their column.", "To use them anyway, name the column with --column."
        raise ask(f"{example}. {remedy}", asks, insist, advice=advice)
    for code in np.flatnonzero(fractions):
        text = (
            f"Left out: its values are fractions. {remedy}" if rates[code] else f"Some values are fractions. {remedy}"
        )
        sheet.note("rates", text, records.names[code])
    return replace(records, value=np.where(rates[records.region], np.nan, records.value))


def _note_text(table: Table, records: Records, rows: np.ndarray, columns: np.ndarray, text: Mask, sheet: Sheet) -> None:
    places = np.flatnonzero(text)
    for place in places[:_NAMED_CELLS]:
        row, column = rows[place], columns[place]
        found = f'{table.cell_name(row, column)} holds "{table.word(row, column)}", not a number'
        sheet.note("text", f"In {sheet.name}, {found}; it is read as blank.", records.names[records.region[place]])
    if len(places) > _NAMED_CELLS:
        sheet.note("text", f"In {sheet.name}, {len(places) - _NAMED_CELLS:,} more cells hold text, read as blank.")


def moving_sums(evidence: str, kind: str) -> QuestionError:
    cause = f"{evidence} moving sums over 7 days or more, which will not do: added up, they count each case many times."
    asks = "Does another column hold the cases, or are these new cases or running totals after all?"
    advice = "Give the counts of single days. If these are no moving sums, say what they are with {}."
    error = ask(cause, asks, either("counts"), Remedy("columns", "confirmed"), advice=advice)
    return error.assuming(Remedy("counts", options=(kind,)))


def _check_subject(table: Table, stem: str, blocks: dict[str, Block], choices: Choices, among_others: bool) -> None:
    """Unless a header says "confirmed", believe a title or a name that speaks of something else."""
    cases = blocks.get("confirmed")
    if not cases or choices.counts or "confirmed" in choices.columns or meaning(cases.label).has("confirmed"):
        return
    if among_others and not meaning(cases.label).role and meaning(stem).has("never", "care") and not meaning(stem).role:
        raise OtherSubjectError(f'"{stem}" is not about confirmed cases, deaths or recoveries.')
    # Where one of the columns says so itself, the name speaks of that one.
    names = () if any(map(names_moving_sums, table.headers)) else (table.title, table.name)
    for words in filter(names_moving_sums, names):
        raise moving_sums(f'"{words[:80]}" suggests', "new")
    for words in filter(names_no_count, (table.title, stem)):
        raise ask(
            f'"{words[:80]}" suggests active cases or rates, which will not do.',
            "If these are numbers of confirmed cases, are they running totals or new cases?",
            either("counts"),
            advice="If these are numbers of confirmed cases, say which kind with {}.",
        )


def _known(table: Table, column: int, choices: Choices, timeline: Timeline, sheet: Sheet) -> np.ndarray:
    days, known = np.floor(timeline.days), report_days(table, column, choices, timeline)
    if odd := int((np.isfinite(days) & ~(known >= days)).sum()):
        sheet.note(
            "reading",
            f"Rows whose report has no date, or an earlier one, are taken as known on their own day: {odd:,}.",
        )
    return np.nan_to_num(np.fmax(known, days)).astype(np.int64)


def _layout(timeline: Timeline, blocks: dict[str, Block], places: Places | None, naming: int | None) -> str:
    spread = any(block.regions for block in blocks.values())
    shape = "regions in columns" if spread else "one row a region and date" if places else "a single region"
    return ("dates in columns" if timeline.across else shape) + ("" if naming is None else ", the measure in rows")


def read_counts(table: Table, choices: Choices, name: str, stem: str, among_others: bool) -> Sheet:
    """`stem` names the region or the measure when the table does not."""
    sheet, table = Sheet(name), _without_filled(table)
    reported = report_column(table, choices)
    try:
        timeline = find_timeline(table, choices, reported)
    except NoTableError:
        if _populations(table, choices, sheet):
            return sheet
        raise
    free = [c for c in range(len(table.headers)) if c not in (*timeline.columns, reported) and table.holds[c] != "date"]
    counted = timeline.columns if timeline.across else [c for c in free if table.holds[c] == "number"]
    if left_out := check_dates(table, timeline, counted):
        sheet.note(
            "reading", f"In {name}, the rows without a date are left out: {len(left_out):,}, from row {left_out[0]}."
        )
    dated = np.asarray(table.cells[:, counted].any(axis=1) if timeline.across else np.isfinite(timeline.days))
    if not dated.any():
        raise NoTableError("there are no counts under the dates.")
    known = None if reported is None or timeline.across else _known(table, reported, choices, timeline, sheet)[dated]
    table = table.keep(dated)
    row_days = np.zeros(len(table.lines)) if timeline.across else timeline.days[dated]

    naming = measure_column(table, free, choices)
    free = [column for column in free if column != naming]
    moments = row_days.astype(np.int64) if known is None else combine_codes(row_days.astype(np.int64), known)
    when = combine_codes(moments, *([] if naming is None else [table.cells[:, naming]]))
    places = find_places(table, choices, free, when)
    free = [column for column in free if not places or column not in places.columns]
    shape = ColumnShape(
        timeline.columns if timeline.across else [], naming, free, len(places.names) if places else 0, moments
    )
    blocks, doubts, sheet.candidates = choose_counts(table, choices, shape, stem)
    sheet.notes += doubts
    _check_subject(table, stem, blocks, choices, among_others)
    used = {column for block in blocks.values() for column in block.columns}
    if any(block.regions for block in blocks.values()) and (
        unused := [c for c in counted if c not in used and c in free]
    ):
        sheet.note(
            "reading", f"In {name}, these columns are left out: {', '.join(table.headers[c] for c in unused[:10])}."
        )
    free = [column for column in free if column not in used]
    free += [c for c, holds in enumerate(table.holds) if holds == "date" and c not in (*timeline.columns, reported)]
    hint = kind_in_title(table.title) or kind_in_title(stem)
    values, text = _numbers(table, blocks, choices)

    places = places or Places(
        [], np.zeros(len(table.lines), dtype=np.int64), [region_of_name(stem) if among_others else stem]
    )
    key = None  # the same for all measures that have a column each
    for role, block in blocks.items():
        chosen = np.arange(len(table.lines)) if block.rows is None else np.flatnonzero(block.rows)
        rows, slots = (np.repeat(chosen, len(block.columns)), np.tile(np.arange(len(block.columns)), len(chosen)))
        columns = np.array(block.columns)[slots]
        words = table.cells[rows, columns]
        region, names = (slots, block.regions) if block.regions else (places.codes[rows], places.names)
        if role == "population":
            largest = pd.Series(values[words]).groupby(region).max()
            sheet.population = {names[code]: value for code, value in zip(largest.index, largest, strict=True)}
            continue
        day = timeline.days[slots] if timeline.across else row_days[rows]
        if block.rows is not None or block.regions or key is None:
            key = combine_codes(region, day.astype(np.int64) if timeline.across else moments[rows])
        found = values[words]
        keep, part, notes = split_parts(table, choices, free, rows, key, found)
        suspect = role == "confirmed" and not choices.counts and role not in choices.columns
        records = Records(block.label, names, region[keep], part[keep], day[keep], found[keep], hint, suspect)
        if text.any():
            _note_text(table, records, rows[keep], columns[keep], text[words[keep]], sheet)
        records = _drop_rates(records, role in choices.columns, _naming(table, role, block), sheet)
        if reported is not None and known is not None:
            records = as_increments(replace(records, known=known[rows[keep]]), table.headers[reported], choices)
        sheet.records[role] = records
        sheet.notes += [Note(None, "reading", note) for note in notes]
    if UNNAMED in places.names:
        sheet.note("reading", "These are the rows whose region is blank.", UNNAMED)

    sheet.parents, sheet.date_order, sheet.moved = places.parents, timeline.order, timeline.moved()
    sheet.aliases = places.aliases
    sheet.notes += timeline.notes
    sheet.layout = _layout(timeline, blocks, places if places.columns else None, naming)
    sheet.columns = {} if timeline.across else {"date": table.headers[timeline.columns[0]]}
    sheet.columns |= {} if reported is None else {"reported": table.headers[reported]}
    sheet.columns |= {"region": table.headers[places.columns[-1]]} if places.columns else {}
    sheet.columns |= {role: block.label for role, block in blocks.items() if block.label}
    return sheet
