"""Which region a row belongs to, and when two names are one region."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np
import pandas as pd

from vsir_core.arrays import Mask
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import UNNAMED
from vsir_core.reading.asking import asking_note, which_column
from vsir_core.reading.cells.meanings import LEVELS, meaning
from vsir_core.reading.cells.names import spelling, tidy_name
from vsir_core.reading.codes import combine_codes, count_distinct
from vsir_core.reading.layouts.table import Table, fill_down


@dataclass(frozen=True)
class Places:
    columns: list[int]  # from the widest level to the finest
    codes: np.ndarray  # one for each row
    names: list[str]
    parents: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)  # a code -> the name beside it


def _named_columns(table: Table, free: list[int]) -> list[int]:
    """The columns that say they are regions, without the codes that merely repeat a name."""
    said = table.meanings
    named = [c for c in free if said[c].has(*LEVELS) and not said[c].role and table.holds[c] in ("text", "number")]
    coded = [c for c in named if not said[c].unknown_count and not said[c].has("new", "total", "value")]
    named = [c for c in named if table.holds[c] == "text"] or coded
    named = [c for c in named if not said[c].has("code")] or named
    kept: list[int] = []
    for column in sorted(named, key=lambda c: (said[c].unknown_count, -len(table.word(0, c)))):
        twins = (k for k in kept if said[k].tags & said[column].tags & set(LEVELS))
        cells = table.cells[:, column]
        if not any(
            count_distinct(cells, table.cells[:, k]) == count_distinct(cells) == count_distinct(table.cells[:, k])
            for k in twins
        ):
            kept.append(column)

    def width(column: int) -> tuple[bool, int, int, int]:
        level = max(place for place, tag in enumerate(LEVELS) if said[column].has(tag))
        return (
            2 * int(np.count_nonzero(table.cells[:, column])) < len(table.lines),
            count_distinct(table.cells[:, column]),
            -said[column].unknown_count,
            level,
        )

    return sorted(kept, key=width) if len(kept) > 1 else kept


def _region_columns(table: Table, choices: Choices, free: list[int], when: np.ndarray) -> list[int]:
    if chosen := choices.columns.get("region"):
        return (
            []
            if chosen == NO_COLUMN or (chosen == IN_HEADERS and table.lookup(chosen) is None)
            else [table.column(chosen, "region")]
        )
    columns = _named_columns(table, free)
    if len(columns) > 1:
        repeats = len(when) - count_distinct(when, *table.cells[:, columns].T)
        varying = [column for column in columns if count_distinct(table.cells[:, column]) > 1]
        by_part = any(table.meanings[column].has("part") for column in free)
        if len(varying) > 1 and repeats > max(2, 0.02 * len(when)) and not by_part:
            headers = [table.headers[column] for column in varying]
            raise which_column(headers, "could be the region", "region", shown=None)
    if columns:
        return columns
    # No header says so: the first text column that tells apart the rows of one date.
    texts = [c for c in free if table.holds[c] == "text" and not table.meanings[c].has("part", "date")]
    moments = count_distinct(when)
    return [c for c in texts if count_distinct(when, table.cells[:, c]) > 1.2 * moments][:1]


def find_places(table: Table, choices: Choices, free: list[int], when: np.ndarray) -> Places | None:
    """`when` is equal on rows that share a date and a measure. With several levels the finest is the region."""
    if not (columns := _region_columns(table, choices, free, when)):
        return None
    cells = table.cells[:, columns] if len(columns) > 1 else fill_down(table.cells[:, columns[0]])[:, None]
    codes = combine_codes(*cells.T)
    first = np.flatnonzero(~pd.Series(codes).duplicated().to_numpy())
    paths = []
    for row in table.grid.words[cells[first]]:
        path = [tidy_name(word) for word in row if word] or [UNNAMED]
        paths.append([path[0], *(name for name in path[1:] if not meaning(name).is_total)])
    names = [path[-1] for path in paths]
    if len(columns) > 1:
        # One name under two parents is two regions if both report on the same day.
        rows = pd.DataFrame({"name": pd.factorize(np.array(names, dtype=object))[0][codes], "when": when})
        rows = rows[~pd.Series(combine_codes(codes, when)).duplicated()]
        shared = {names[code] for code in codes[rows.index[rows.duplicated()]]}
        names = [f"{path[-1]}, {path[-2]}" if len(path) > 1 and path[-1] in shared else path[-1] for path in paths]
    parents = {name: path[-2] for name, path in zip(names, paths, strict=True) if len(path) > 1}
    twins = (
        c
        for c in free[:100]
        if c not in columns and table.meanings[c].has("code", *LEVELS) and not table.meanings[c].role
    )
    coded = [
        c
        for c in twins
        if count_distinct(table.cells[:, c]) == len(names) == count_distinct(codes, table.cells[:, c]) > 1
    ]
    aliases = {table.word(row, column): name for column in coded for row, name in zip(first, names, strict=True)}
    return Places(columns, codes, names, parents, aliases)


def merge_spellings(days: dict[str, set[int]], rows: Counter[str]) -> tuple[dict[str, str], list[Note]]:
    """Names that differ only in case, accents or punctuation become the commonest of them.

    Two that are both reported on most of their days are two regions.
    """
    usual: dict[str, str] = {}
    merged, notes = {}, []
    for name in sorted(days, key=lambda name: -rows[name]):
        main = usual.setdefault(spelling(name), name)
        if main != name and len(days[name] & days[main]) <= max(1, len(days[name]) / 2):
            merged[name] = main
            notes.append(Note(main, "spelling", f'Rows spelled "{name}" are read as this region.'))
    return merged, notes


def likely_misspellings(regions: tuple[str, ...], reported: Mask) -> Iterator[Note]:
    """Similar names that never share a day. They are left apart, since only the user can know."""
    coverage = reported.sum(axis=-1)
    partial = np.flatnonzero((coverage > 0) & (2 * coverage <= coverage.max() + reported.any(axis=0).sum() / 2))
    seen = set()
    for row in partial[np.argsort(coverage[partial], kind="stable")][:50]:
        apart = {spelling(regions[k]): regions[k] for k in np.flatnonzero(~reported[:, reported[row]].any(axis=-1))}
        name = regions[row]
        for match in get_close_matches(spelling(name), list(apart)[:1000], n=1, cutoff=0.75):
            if name not in seen:
                seen.add(apart[match])
                cause = f'May be another spelling of "{apart[match]}".'
                remedy = Remedy("rename", name, (apart[match],))
                yield asking_note(name, "spelling", cause, "Are they one region?", remedy, "If so, use {}.")
