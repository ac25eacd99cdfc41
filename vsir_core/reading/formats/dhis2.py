"""DHIS2's analytics JSON, whose rows hold ids that its metadata names."""

from collections import Counter
from typing import Any

from vsir_core.errors import InputError

_PERIOD, _VALUE, _ORGANISATION_UNIT = "pe", "value", "ou"
_FILTER_HEADERS = {"dx": "Data", _ORGANISATION_UNIT: "Organisation unit"}
# How an indicator was calculated. They are empty for plain counts.
_CALCULATION_COLUMNS = ("numerator", "denominator", "factor", "multiplier", "divisor")


def is_analytics(document: Any) -> bool:
    """Whether parsed JSON is an answer of DHIS2's analytics API."""
    if not isinstance(document, dict):
        return False
    headers = document.get("headers")
    if not isinstance(headers, list) or not isinstance(document.get("rows"), list):
        return False
    return bool(headers) and all(isinstance(header, dict) and {"name", "column"} <= set(header) for header in headers)


def _section(parent: dict[str, Any], key: str) -> dict[str, Any]:
    section = parent.get(key)
    return section if isinstance(section, dict) else {}


def _names(metadata: dict[str, Any]) -> dict[str, str]:
    """The name of each id. Older versions list them under "names"."""
    items = _section(metadata, "items")
    names = _section(metadata, "names") | {uid: _section(items, uid).get("name") for uid in items}
    return {uid: name.strip() for uid, name in names.items() if isinstance(name, str)}


def _parent_names(metadata: dict[str, Any], names: dict[str, str]) -> dict[str, str]:
    """The name of each organisation unit's parent, if the hierarchy was asked for."""
    parents = {}
    for uid, ancestors in _section(metadata, "ouHierarchy").items():
        parent = str(ancestors).rpartition("/")[2]
        if parent in names:
            parents[uid] = names[parent]
    return parents


def _told_apart(labels: dict[str, str], names: dict[str, str], qualifiers: dict[str, str]) -> dict[str, str]:
    """The labels, with those that several ids share replaced by a name and its qualifier."""
    uses = Counter(labels.values())
    return {
        uid: f"{names[uid]} ({qualifiers.get(uid, uid)})" if uses[label] > 1 else label for uid, label in labels.items()
    }


def _named(cells: list[Any], names: dict[str, str], parents: dict[str, str]) -> list[Any]:
    """The cells with names for ids. Namesakes get their parent's name, or failing that their id."""
    labels = {cell: names[cell] for cell in cells if isinstance(cell, str) and cell in names}
    labels = _told_apart(labels, names, parents)
    labels = _told_apart(labels, names, {})
    return [labels.get(cell, cell) if isinstance(cell, str) else cell for cell in cells]


def _filter_columns(document: dict[str, Any], names: dict[str, str]) -> list[list[Any]]:
    """A single disease or place that was asked for as a filter is named only in the metadata."""
    present = [header["name"] for header in document["headers"]]
    if _VALUE not in present:
        return []
    dimensions = _section(_section(document, "metaData"), "dimensions")
    columns = []
    for dimension, title in _FILTER_HEADERS.items():
        uids = dimensions.get(dimension)
        if dimension not in present and isinstance(uids, list) and len(uids) == 1 and str(uids[0]) in names:
            columns.append([title] + [names[str(uids[0])]] * len(document["rows"]))
    return columns


def analytics_columns(document: dict[str, Any]) -> list[list[Any]]:
    """The table's columns, each beginning with its display name.

    Ids are replaced by names, but for periods: "202403" is exact, where its name depends on the language.
    """
    headers, rows = document["headers"], document["rows"]
    if not rows:
        raise InputError("the DHIS2 download has no rows. Check its periods and organisation units.")
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(headers):
            raise InputError(f"row {number} does not have one cell for each of the {len(headers)} headers.")

    metadata = _section(document, "metaData")
    names = _names(metadata)
    parents = _parent_names(metadata, names)
    columns = _filter_columns(document, names)
    for place, header in enumerate(headers):
        cells = [row[place] for row in rows]
        if header["name"] in _CALCULATION_COLUMNS and all(cell in ("", None) for cell in cells):
            continue
        if header["name"] not in (_PERIOD, _VALUE, *_CALCULATION_COLUMNS):
            cells = _named(cells, names, parents)
        columns.append([header["column"] or header["name"], *cells])
    return columns
