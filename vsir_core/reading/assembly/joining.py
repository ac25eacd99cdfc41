"""The records of all tables, joined by disease and role, over one list of places and one of groups."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.subjects import EVERYONE, Group
from vsir_core.reading.assembly.kinds import evident_kind
from vsir_core.reading.cells.meanings import meaning, same_text
from vsir_core.reading.values.records import RECORD_FIELDS, Records, Sheet


class GroupList:
    """Gives each group an index when it is first met. Everyone has 0."""

    def __init__(self) -> None:
        self.groups: list[Group] = [EVERYONE]
        self._indices = {EVERYONE: 0}

    def index(self, group: Group) -> int:
        """Look a group up, and add it if it is new.

        Parameters
        ----------
        group
            Any group.

        Returns
        -------
        int
            Its index into `groups`.
        """
        if group not in self._indices:
            self._indices[group] = len(self.groups)
            self.groups.append(group)
        return self._indices[group]


def with_shared_indices(sheets: Sequence[Sheet], final: Mapping[str, str], groups: GroupList) -> list[Sheet]:
    """Let all records point into one list of places and one of groups, and spell each disease in one way.

    Parameters
    ----------
    sheets
        What the tables hold.
    final
        The final label of each name of a place. Records of other names are dropped.
    groups
        Gains the groups of the records.

    Returns
    -------
    list[Sheet]
        The same sheets, with such records. None of those is empty.
    """
    labels = list(dict.fromkeys(final.values()))
    index_of_label = {label: index for index, label in enumerate(labels)}
    first_spelling: dict[str, str] = {}
    shared = []
    for sheet in sheets:
        converted = []
        for records in sheet.records:
            places = np.array([index_of_label.get(final.get(name, ""), -1) for name in records.places])
            records = replace(
                records,
                disease=first_spelling.setdefault(same_text(records.disease), records.disease),
                places=labels,
                place=places[records.place],
                groups=groups.groups,
                group=np.array([groups.index(group) for group in records.groups])[records.group],
            )
            if (places < 0).any():
                records = records.take(records.place >= 0)
            if len(records.value):
                converted.append(records)
        shared.append(replace(sheet, records=converted))
    return shared


def concatenate(pieces: Sequence[Records]) -> Records:
    """Join records that share their lists of places and groups.

    Parameters
    ----------
    pieces
        Records of one role.

    Returns
    -------
    Records
        All of them in order, described as the first piece is. Days of report are kept only if every piece has them.
    """
    if len(pieces) == 1:
        return pieces[0]
    joined: dict[str, Any] = {}
    for name in RECORD_FIELDS:
        arrays = [getattr(piece, name) for piece in pieces]
        is_absent = [values is None for values in arrays]
        if all(is_absent) or (name == "known" and any(is_absent)):
            joined[name] = None
            continue
        for position in np.flatnonzero(is_absent).tolist():
            arrays[position] = np.zeros(len(pieces[position].value), dtype=bool)
        joined[name] = np.concatenate(arrays)
    return replace(pieces[0], **joined)


def join_by_kind(pieces: Sequence[Records], choices: Choices) -> list[Records]:
    """Join the pieces of one role and disease, but keep files of new counts apart from files of running totals.

    Parameters
    ----------
    pieces
        The records of each table.
    choices
        With `counts` chosen, all pieces are of one kind.

    Returns
    -------
    list[Records]
        One entry for each kind. A piece whose kind is in doubt goes with the majority.
    """
    if len(pieces) == 1 or choices.counts:
        return [concatenate(pieces)]
    kinds = [meaning(piece.wording).kind or evident_kind([piece]) for piece in pieces]
    commonest_kind = next((kind for kind, _ in Counter(kinds).most_common() if kind), None)
    by_kind = defaultdict(list)
    for kind, piece in zip(kinds, pieces, strict=True):
        by_kind[kind or commonest_kind].append(piece)
    return [concatenate(alike) for alike in by_kind.values()]
