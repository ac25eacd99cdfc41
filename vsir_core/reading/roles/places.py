"""Which place a row belongs to, and which places that one lies within."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vsir_core.arrays import Index
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import UNNAMED
from vsir_core.reading.asking import asking_note, offer, which_column
from vsir_core.reading.cells.meanings import LEVELS, meaning
from vsir_core.reading.cells.names import tidy_name
from vsir_core.reading.cells.numbers import BLANKS
from vsir_core.reading.codes import combine_codes, count_distinct, first_rows
from vsir_core.reading.layouts.table import Table, fill_down
from vsir_core.reading.roles.evidence import is_place
from vsir_core.reading.roles.groups import is_known_breakdown, names_before_codes
from vsir_core.reading.roles.subject_columns import columns_named_by_the_user, labels_in

_MAX_COLUMNS_SEARCHED_FOR_CODES = 100
# A column tells rows apart if it raises the number of distinct ones by this factor.
_MIN_GAIN_IN_ROWS = 1.2
_MIN_SHARED_DATES = 3
_MAX_SHARE_OF_ONE_SITE = 0.7


@dataclass(frozen=True)
class Places:
    """The places of a table's rows.

    Attributes
    ----------
    columns
        The columns that name them, from the widest level to the finest.
    codes
        For each row, an index into `labels`.
    labels
        A name for each place, with its parent's where two share a name.
    paths, aliases
        As those of `Sheet`.
    doubts
        A note if nothing shows that the column holds places.
    """

    columns: list[int]
    codes: Index
    labels: list[str]
    paths: dict[str, tuple[str, ...]] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    doubts: tuple[Note, ...] = ()


def find_places(table: Table, choices: Choices, free: list[int], subject: Index) -> Places | None:
    """Find the columns of places, and each row's place.

    Parameters
    ----------
    table
        The table.
    choices
        The user's answers.
    free
        The columns that have no role yet.
    subject
        A code that is equal on rows of the same date, disease and indicator.

    Returns
    -------
    Places or None
        None if the table has no column of places.
    """
    columns = _place_columns(table, choices, free, subject)
    if not columns:
        return None
    # In a pivot table a blank repeats the name above it. At the finest of several levels it means the parent itself.
    cells = [fill_down(table.cells[:, column]) for column in columns[:-1] or columns]
    cells += [table.cells[:, columns[-1]]] if len(columns) > 1 else []
    codes = combine_codes(*cells)
    examples = first_rows(codes)
    words = np.column_stack([table.grid.words[column[examples]] for column in cells])
    names = set(words[:, :-1].ravel())
    paths = [_path([_without_total(word, names) for word in row]) for row in words]
    labels = _labels(paths, codes, subject)
    return Places(
        columns,
        codes,
        labels,
        paths=dict(zip(labels, paths, strict=True)),
        aliases=_aliases(table, [column for column in free if column not in columns], codes, labels),
        doubts=_doubts(table, choices, columns),
    )


def _without_total(word: str, parents: set[str]) -> str:
    """A pivot table calls a parent's row "Northern Total"."""
    bare = " ".join(part for part in word.split() if not meaning(part).is_total)
    return bare if bare in parents and bare else word


def _path(words: list[str]) -> tuple[str, ...]:
    """A place's name at each level. "Total" or "All" below another name is that place itself."""
    path: list[str] = []
    for word in words:
        is_its_parent = any(path) and meaning(word).is_total
        path.append("" if is_its_parent else tidy_name(word))
    if not any(path):
        path[0] = UNNAMED
    return tuple(path)


def _labels(paths: list[tuple[str, ...]], codes: Index, subject: Index) -> list[str]:
    """One name under two parents is two places if both report on the same day. Otherwise the place has moved."""
    lineages = [[name for name in path if name] for path in paths]
    names = [lineage[-1] for lineage in lineages]
    name_codes = pd.factorize(np.array(names, dtype=object))[0]
    lineage_codes = pd.factorize(np.array(["\0".join(lineage) for lineage in lineages], dtype=object))[0]
    has_namesake = pd.Series(lineage_codes).groupby(name_codes).transform("nunique").to_numpy() > 1
    if not has_namesake.any():
        return names

    rows = np.flatnonzero(has_namesake[codes])
    reports = pd.DataFrame(
        {"name": name_codes[codes[rows]], "lineage": lineage_codes[codes[rows]], "on": subject[rows]}
    )
    reports = reports.drop_duplicates()
    shared = set(reports["name"][reports.duplicated(["name", "on"])])
    labels = []
    for lineage, name_code in zip(lineages, name_codes, strict=True):
        labels.append(", ".join(lineage[::-1][:2]) if name_code in shared else lineage[-1])
    # Their parents may be namesakes too.
    is_ambiguous = pd.Series(lineage_codes).groupby(np.array(labels)).transform("nunique").to_numpy() > 1
    for index in np.flatnonzero(is_ambiguous & np.isin(name_codes, list(shared))):
        labels[index] = ", ".join(lineages[index][::-1])
    return labels


def _place_columns(table: Table, choices: Choices, free: list[int], subject: Index) -> list[int]:
    parent_header = choices.columns.get("within", NO_COLUMN)
    parents = [] if parent_header == NO_COLUMN else [table.column(parent_header, "within")]
    if header := choices.columns.get("region"):
        if header == NO_COLUMN or (header == IN_HEADERS and table.lookup(header) is None):
            return []
        return list(dict.fromkeys([*parents, table.column(header, "region")]))

    taken = columns_named_by_the_user(table, choices, "within", "group")
    free = [column for column in free if column not in taken]
    columns = _columns_called_places(table, free)
    if len(columns) > 1 and not columns_named_by_the_user(table, choices, "group"):
        _check_that_they_nest(table, columns, free, subject)
    columns = columns or _column_that_tells_rows_apart(table, free, subject)
    columns = _with_an_unnamed_level(table, columns, free, subject)
    if "within" in choices.columns:
        return [*parents, *columns[-1:]]
    called_parents = [column for column in free if table.meanings[column].has("parent") and column not in columns]
    return [*called_parents[:1], *columns] if columns else []


def _columns_called_places(table: Table, free: list[int]) -> list[int]:
    """Those whose headers say so, the widest first, without the codes that merely repeat a name."""
    headers = table.meanings
    called = [column for column in free if headers[column].has(*LEVELS) and not headers[column].role]
    names = [column for column in called if table.holds[column] == "text"]
    numbered = [
        column
        for column in called
        if table.holds[column] == "number"
        and not headers[column].unknown_words
        and not headers[column].has("new", "total", "value", "never", "reporters")
    ]
    candidates = names or numbered
    candidates = [column for column in candidates if not headers[column].has("code")] or candidates
    candidates = [column for column in candidates if not _is_all_missing(table, column)] or candidates
    candidates = [column for column in candidates if not _copies_part_of_another(table, column, candidates)]
    if len(candidates) < 2:
        return candidates

    sizes = {column: count_distinct(table.cells[:, column]) for column in candidates}

    def repeats(column: int, other: int) -> bool:
        same_level = headers[column].tags & headers[other].tags & set(LEVELS)
        if not same_level or sizes[column] != sizes[other]:
            return False
        return count_distinct(table.cells[:, column], table.cells[:, other]) == sizes[column]

    kept: list[int] = []
    for column in sorted(candidates, key=lambda column: (headers[column].unknown_count, -len(table.word(0, column)))):
        if not any(repeats(column, other) for other in kept):
            kept.append(column)

    def fineness(column: int) -> tuple[bool, int, int, int]:
        is_mostly_blank = 2 * int(np.count_nonzero(table.cells[:, column])) < len(table.lines)
        level = max(position for position, tag in enumerate(LEVELS) if headers[column].has(tag))
        return is_mostly_blank, sizes[column], -headers[column].unknown_count, level

    return sorted(kept, key=fineness)


def _is_all_missing(table: Table, column: int) -> bool:
    return all(label.lower() in BLANKS for label in labels_in(table, column))


def _copies_part_of_another(table: Table, column: int, others: list[int]) -> bool:
    """A column for maps may repeat the place's name on some rows, and be blank on the rest."""
    is_filled = table.cells[:, column] > 0
    if is_filled.all():
        return False
    names = table.cells[is_filled, column]
    return any(table.cells[:, other].all() and (table.cells[is_filled, other] == names).all() for other in others)


def _check_that_they_nest(table: Table, columns: list[int], free: list[int], subject: Index) -> None:
    """They are no levels of one place if rows still repeat under all of them, and no group explains that."""
    if any(is_known_breakdown(table, column) for column in free if column not in columns):
        return
    repeats = len(subject) - count_distinct(subject, *table.cells[:, columns].T)
    varying = [column for column in columns if count_distinct(table.cells[:, column]) > 1]
    if len(varying) > 1 and repeats > max(2, 0.02 * len(subject)):
        raise which_column([table.headers[column] for column in varying], "could be the region", "region", shown=None)


def _column_that_tells_rows_apart(table: Table, free: list[int], subject: Index) -> list[int]:
    """Where no header names a place: the first column of text that tells apart the rows of one date."""
    subjects = count_distinct(subject)
    for column in names_before_codes(table, free):
        could_be = table.holds[column] == "text" and not table.meanings[column].has("date")
        if not could_be or (is_known_breakdown(table, column) and not _is_a_measuring_site(table, column)):
            continue
        told_apart = count_distinct(subject, table.cells[:, column])
        if told_apart > _MIN_GAIN_IN_ROWS * subjects:
            return [column]
        # Sites that are sampled on days of their own share only a few dates.
        explains_every_repeat = told_apart == len(subject) >= subjects + _MIN_SHARED_DATES
        if explains_every_repeat and _is_shared_out(table.cells[:, column]):
            return [column]
    return []


def _is_shared_out(cells: Index) -> bool:
    """Whether every row has one of a few labels and none has most rows, as a remark or a status would."""
    rows_of_label = np.unique(cells, return_counts=True)[1]
    is_even = rows_of_label.min() >= _MIN_SHARED_DATES and rows_of_label.max() < _MAX_SHARE_OF_ONE_SITE * len(cells)
    return bool(cells.all() and is_even)


def _with_an_unnamed_level(table: Table, columns: list[int], free: list[int], subject: Index) -> list[int]:
    """Add a column with an unknown header that nests with the finest of places, and tells their rows apart."""
    others = [column for column in free if table.holds[column] == "text" and not table.meanings[column].tags]
    others = [column for column in others if column not in columns and not is_known_breakdown(table, column)]
    if not columns or not others:
        return columns
    places = combine_codes(*table.cells[:, columns].T)
    for column in others:
        cells = table.cells[:, column]
        if nests(places, cells) and count_distinct(subject, places, cells) > count_distinct(subject, places):
            return sorted([column, *columns], key=lambda level: count_distinct(table.cells[:, level]))
    return columns


def nests(first: Index, second: Index) -> bool:
    """Tell whether the labels of one column lie within those of another.

    Parameters
    ----------
    first, second
        A code for each row. Either may be the wider level.

    Returns
    -------
    bool
        Only a few namesakes lie under two parents, while a group occurs in every place.
    """
    fewer, more = sorted([count_distinct(first), count_distinct(second)])
    pairs = count_distinct(first, second)
    return fewer > 1 and pairs <= more + max(1, more // 10) and pairs < fewer * more


def _is_a_measuring_site(table: Table, column: int) -> bool:
    """The counts of sites add up to their region's. Their shares and levels do not, so each site is a region."""
    has_counts = any(header.role == "confirmed" for header in table.meanings)
    has_measures = any(header.measure for header in table.meanings)
    header = table.meanings[column]
    is_of_people = header.has("age", "sex", "subtype") or not header.has("site")
    return has_measures and not has_counts and not is_of_people


def _doubts(table: Table, choices: Choices, columns: list[int]) -> tuple[Note, ...]:
    column = columns[-1]
    if "region" in choices.columns or table.meanings[column].has("site", *LEVELS):
        return ()
    labels = labels_in(table, column)
    if 2 * sum(map(is_place, labels)) >= len(labels) or not table.headers[column]:
        return ()
    cause = f'"{table.headers[column]}" is read as the region, though nothing shows that it holds places.'
    remedy = offer("columns", "disease", [table.headers[column]])
    advice = "If it holds diseases, use {}. If it holds groups of people, use --column group=HEADER."
    return (asking_note(None, "reading", cause, "Does it hold diseases?", remedy, advice),)


def _aliases(table: Table, others: list[int], codes: Index, labels: list[str]) -> dict[str, str]:
    """The codes in any column that goes one to one with the places."""
    examples = first_rows(codes)
    aliases: dict[str, str] = {}
    for column in others[:_MAX_COLUMNS_SEARCHED_FOR_CODES]:
        header = table.meanings[column]
        if not header.has("code", *LEVELS) or header.role or len(labels) < 2:
            continue
        cells = table.cells[:, column]
        if count_distinct(cells) == len(labels) == count_distinct(codes, cells):
            aliases |= {table.word(row, column): label for row, label in zip(examples, labels, strict=True)}
    return aliases
