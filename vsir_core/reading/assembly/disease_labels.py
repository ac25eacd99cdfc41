"""One name for each disease, by which it can be picked."""

from collections.abc import Sequence
from dataclasses import replace

from vsir_core.datasets.subjects import UNNAMED_DISEASE
from vsir_core.reading.values.records import Sheet


def with_distinct_diseases(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Join the diseases whose names differ only in case, and name one that has no name beside others.

    Parameters
    ----------
    sheets
        What each table holds.

    Returns
    -------
    list[Sheet]
        The same, with each disease as it is first written.
    """
    first_written: dict[str, str] = {}
    for sheet in sheets:
        for records in sheet.of_role("confirmed"):
            first_written.setdefault(records.disease.casefold(), records.disease)
    if "" in first_written and len(first_written) > 1:
        first_written[""] = UNNAMED_DISEASE

    renamed = []
    for sheet in sheets:
        names = [first_written.get(records.disease.casefold(), records.disease) for records in sheet.records]
        named = [replace(records, disease=name) for records, name in zip(sheet.records, names, strict=True)]
        renamed.append(replace(sheet, records=named))
    return renamed
