"""Tables as CSV, JSON and workbooks: text stays text, and a failed write does no harm."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from vsir_core import InputError
from vsir_core.reports.table_files import csv_chunks, save_table, workbook, write_atomically

TABLE = pd.DataFrame(
    {
        "region": ["=1+1", "<b>x</b>", 'a,"b"', "-North"],
        "date": pd.to_datetime(["2020-01-02", None, "2020-01-04", "2020-01-05"]),
        "value": [-1.5, np.nan, 0.1 + 0.2, 100.0],
    }
)


def test_csv_keeps_text_as_text_and_numbers_whole():
    assert b"".join(csv_chunks(TABLE)).decode().splitlines() == [
        "region,date,value",
        "'=1+1,2020-01-02,-1.5",
        "<b>x</b>,,",
        '"a,""b""",2020-01-04,0.30000000000000004',
        "'-North,2020-01-05,100",
    ]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("  @a", "'  @a"),
        ("a;=1+1", '"a;=1+1"'),
        ("a\t=1+1", '"a\t=1+1"'),
        ("\r=1+1", '"\'\r=1+1"'),
        ("a;\t\r\nb", '"a;\t\r\nb"'),
    ],
)
def test_csv_guards_headers_and_cells_against_formulas(text, written):
    table = pd.DataFrame({text: [text], "cases": [-1]})
    assert b"".join(csv_chunks(table)).decode() == f"{written},cases\n{written},-1\n"


def test_a_long_csv_has_one_header_and_every_row():
    table = pd.DataFrame({"day": range(50_000), "filled": True, "rate": np.inf})
    header, *rows = b"".join(csv_chunks(table)).decode().splitlines()
    assert header == "day,filled,rate"
    assert rows == [f"{day},true," for day in range(50_000)]


def test_a_workbook_holds_no_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook({"Table": TABLE}))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [
        ("=1+1", "s"),
        (pd.Timestamp("2020-01-02"), "d"),
        (-1.5, "n"),
    ]
    assert [cell.value for cell in sheet[3]] == ["<b>x</b>", None, None]


def test_json_has_null_for_what_is_undefined(tmp_path):
    save_table(TABLE, tmp_path / "t.json")
    assert json.loads((tmp_path / "t.json").read_text())[1] == {"region": "<b>x</b>", "date": None, "value": None}


def test_a_failed_write_leaves_the_older_file(tmp_path):
    def chunks_until_the_disk_is_full():
        yield b"half"
        raise OSError(28, "No space left on device")

    path = tmp_path / "t.csv"
    path.write_text("older")
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, chunks_until_the_disk_is_full())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]
