"""The forms in which JSON holds a table."""

import json

import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.reading.formats.text import text_grids

ROWS = [["date", "cases"], ["2024-01-01", "3"], ["2024-01-02", "5"]]
FRAME = pd.DataFrame({"date": ["2024-01-01", "2024-01-02"], "cases": [3, 5]})
TITLES = {"dx": "Data", "pe": "Period", "ou": "Organisation unit"}
NAMES = {"mal": "Malaria", "202403": "March 2024", "a": "Central", "b": "Central", "c": "Lake", "7": "Seven"}


def rows_of(document):
    text = document if isinstance(document, str) else json.dumps(document)
    (grid,) = text_grids(text.encode(), None)
    return grid.words[grid.cells].tolist()


def analytics(columns, rows, **metadata):
    headers = [{"name": name, "column": TITLES.get(name, name.title())} for name in columns]
    return {"headers": headers, "rows": rows, "metaData": metadata}


@pytest.mark.parametrize("orient", ["records", "split", "columns", "index"])
def test_what_pandas_writes_is_read_back(orient):
    assert rows_of(FRAME.to_json(orient=orient)) == ROWS


@pytest.mark.parametrize("orient", ["split", "columns", "index"])
def test_an_index_of_dates_is_kept(orient):
    assert rows_of(FRAME.set_index("date").to_json(orient=orient)) == [["index", "cases"], *ROWS[1:]]


@pytest.mark.parametrize(
    "document",
    [
        ROWS,
        {"range": "A1:B3", "values": ROWS},
        FRAME.to_dict("list"),
        {"source": "Ministry", "daily": FRAME.to_dict("list")},
        {"result": {"fields": [{"id": "date"}, {"id": "cases"}], "records": ROWS[1:]}},
    ],
)
def test_rows_and_columns_listed_apart(document):
    assert rows_of(document) == ROWS


def test_columns_of_unequal_length_are_refused():
    with pytest.raises(vsir.InputError, match="equal length"):
        rows_of({"date": ["2024-01-01", "2024-01-02"], "cases": [3]})


@pytest.mark.parametrize("metadata", [{"names": NAMES}, {"items": {uid: {"name": NAMES[uid]} for uid in NAMES}}])
def test_dhis2_ids_become_names_but_periods_and_values_stay(metadata):
    rows = [["mal", "202403", unit, "7", ""] for unit in ("a", "b", "c", "unnamed")]
    assert rows_of(analytics(["dx", "pe", "ou", "value", "numerator"], rows, **metadata)) == [
        ["Data", "Period", "Organisation unit", "Value"],
        ["Malaria", "202403", "Central (a)", "7"],
        ["Malaria", "202403", "Central (b)", "7"],
        ["Malaria", "202403", "Lake", "7"],
        ["Malaria", "202403", "unnamed", "7"],
    ]


@pytest.mark.parametrize(
    ("parents", "expected"),
    [("ns", ["Central (North)", "Central (South)"]), ("nn", ["Central (a)", "Central (b)"])],
)
def test_dhis2_namesakes_are_told_apart_by_their_parents_if_those_differ(parents, expected):
    hierarchy = {"a": f"top/{parents[0]}", "b": f"top/{parents[1]}"}
    names = NAMES | {"n": "North", "s": "South"}
    document = analytics(["ou", "value"], [["a", "1"], ["b", "2"]], names=names, ouHierarchy=hierarchy)
    assert [row[0] for row in rows_of(document)[1:]] == expected


def test_dhis2_keeps_a_filled_denominator_and_names_its_filter():
    document = analytics(
        ["pe", "value", "denominator"], [["202403", "5", "20"]], names=NAMES, dimensions={"dx": ["mal"]}
    )
    assert rows_of(document) == [["Data", "Period", "Value", "Denominator"], ["Malaria", "202403", "5", "20"]]


@pytest.mark.parametrize(("rows", "message"), [([], "has no rows"), ([["202403", "1"], ["202404"]], "row 2")])
def test_a_faulty_dhis2_download_is_refused(rows, message):
    with pytest.raises(vsir.InputError, match=message):
        rows_of(analytics(["pe", "value"], rows))
