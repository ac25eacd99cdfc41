"""The table of periods as a file."""

import io
from dataclasses import fields, is_dataclass
from datetime import date

import numpy as np
import pytest

from vsir_core import InputError
from vsir_core.datasets.arrivals import Arrivals
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods, SetAside
from vsir_core.datasets.questions import Question, Remedy
from vsir_core.datasets.subjects import EVERYONE, Group, Measure, Place, PlaceKind
from vsir_core.datasets.units import Unit
from vsir_core.reading.detected import Detected
from vsir_core.uploads.confirming import without_cells
from vsir_core.uploads.table_file import StoredTable, from_table_file, to_table_file

DAY = date(2025, 1, 5)
QUESTION = Question("Why? Say.", (Remedy("columns", "date", ("Onset",)),), 'Under "Onset" stands "Ann Lee".')
SERIES = DiseaseSeries(
    name="Măsura",
    measure=Measure.SHARE,
    unit=Unit.WEEK,
    ends=DAY.toordinal() + np.array([0, 7]),
    place=np.array([1]),
    group=np.array([1]),
    values=np.array([[2.5, np.nan]]),
    companions={"deaths": np.array([[0.0, 1]])},
    out_of=np.array([[40.0, 0]]),
    withheld=np.array([[True, False]]),
    arrivals=Arrivals.joined([(0, [0], 0, 3, 2.5)], ((7, 7),)),
    last_report=DAY.toordinal() + 9,
    from_totals=True,
    preset="measles",
    header="positive",
    out_of_header="tests",
    notes=(Note("Hills", "reading", 'Row 3 of "Hills" has "12 High Street".', (DAY,)),),
)
PERIODS = Periods(
    name="list.csv",
    diseases=(SERIES,),
    places=(Place("North", "North", kind=PlaceKind.TOTAL, members=(1,)), Place("Hills", "Hills", 0, 1)),
    levels=("province", "district"),
    default_level=1,
    groups=(EVERYONE, Group((("age", "65+"), ("sex", "F")))),
    population=np.array([[9.0, 4], [np.nan, 2]]),
    aliases={"H": "Hills"},
    filters=(("status", "confirmed"),),
    set_aside=(SetAside("list.csv", 'the date "born 1950"', (4, 9)),),
    notes=(Note(None, "reading", "Use --column.", question=QUESTION),),
    source="An office",
    dated_by="onset",
)
DETECTED = Detected(headers=["Onset"], first_rows=[["a", "b"]], moved={DAY: date(2025, 1, 11)})


def assert_same(found, expected):
    assert type(found) is type(expected)
    if is_dataclass(expected):
        for item in fields(expected):
            assert_same(getattr(found, item.name), getattr(expected, item.name))
    elif isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, strict=True)
    else:
        np.testing.assert_equal(found, expected)


def test_everything_comes_back():
    table = StoredTable(PERIODS, DETECTED, "choices")
    assert_same(from_table_file(to_table_file(table)), table)


def npz(member):
    content = io.BytesIO()
    np.savez(content, json=member)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "cannot be read"),
        (to_table_file(StoredTable(PERIODS))[:-40], "cannot be read"),
        (npz(np.array([{"a": "pickle"}])), "cannot be read"),
        (npz(np.frombuffer(b'{"format": 1, "table": {"Popen": {}}}', np.uint8)), "cannot be read"),
        (npz(np.frombuffer(b'{"format": 99}', np.uint8)), "newer vsir"),
    ],
    ids=["empty", "cut short", "pickled", "unknown type", "newer"],
)
def test_a_bad_file_is_refused_plainly(content, message):
    with pytest.raises(InputError, match=message):
        from_table_file(content)


def test_a_confirmed_list_quotes_only_headers_and_its_own_names():
    kept = without_cells(PERIODS, DETECTED)
    assert kept.notes == (Note(None, "reading", 'Under "Onset" stands "…".'),)
    assert kept.diseases[0].notes[0].text == 'Row 3 of "Hills" has "…".'
    assert kept.set_aside == (SetAside("list.csv", 'the date "…"', (4, 9)),)
