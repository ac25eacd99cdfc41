"""Small files that span a huge grid: stray cells, and thousands of empty columns."""

import io
import struct

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import vsir_core as vsir
from vsir_core.reading.formats import workbooks
from vsir_core.reading.formats.sparse import sparse_grid
from vsir_core.reading.formats.text import text_grids
from vsir_core.reading.formats.xls import checked_xls
from vsir_core.reading.formats.xls_container import Container

ROWS = [("region", "date", "confirmed"), ("A", "2020-03-01", 1), ("A", "2020-03-02", 3)]
LAST = (65535, 255)
DIMENSIONS = struct.pack("<HH", 0x200, 14)
COMMAS = "," * 15_000


def xls(strays=(), hidden=False):
    """A table, and one more sheet for each stray (row, column, value)."""
    book, content = xlwt.Workbook(), io.BytesIO()
    table = book.add_sheet("Counts")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            table.write(row, column, cell)
    for place, stray in enumerate(strays):
        sheet = book.add_sheet(f"Other {place}")
        sheet.visibility = int(hidden)
        sheet.write(0, 0, "note")
        sheet.write(*stray)
    book.save(content)
    return content.getvalue()


def patched(content, offset, new):
    return content[:offset] + new + content[offset + len(new) :]


@pytest.fixture
def unparsed(monkeypatch):
    """Fails the test if a file reaches the parser, which could abort the whole run."""
    parsed = []
    monkeypatch.setattr(workbooks, "CalamineWorkbook", type("Spy", (), {"from_filelike": parsed.append}))
    yield
    assert not parsed


@pytest.mark.parametrize("value", ["x", 1, 0.123456789, True, xlwt.Formula("1+1")])
def test_a_far_cell_in_an_xls_is_refused_unparsed(read, unparsed, value):
    with pytest.raises(vsir.InputError, match="65,536 rows by 256 columns is over the limit"):
        read(xls([(*LAST, value)] * 4))


def test_the_sheets_of_an_xls_share_the_limit(read, unparsed):
    with pytest.raises(vsir.InputError, match="sheets are over the limit"):
        read(xls([(65535, 99, "x")] * 4))


def test_far_formatting_in_an_xls_is_harmless(read):
    assert read(xls([(*LAST, None)] * 4)).confirmed.tolist() == [[1, 3]]


def test_hidden_sheets_of_an_xls_are_not_parsed(read):
    content = xls([(*LAST, "x")], hidden=True)
    parsed = CalamineWorkbook.from_filelike(io.BytesIO(checked_xls(content)))
    assert parsed.get_sheet_by_name("Other 0").height == 0
    assert read(content).confirmed.tolist() == [[1, 3]]


def test_the_size_that_an_xls_claims_is_erased(read):
    content = xls()
    claim = content.index(DIMENSIONS) + 4
    content = patched(content, claim, struct.pack("<IIHH", 0, 2**31, 0, 256))
    assert checked_xls(content)[claim : claim + 14] == bytes(14)
    assert read(content).confirmed.tolist() == [[1, 3]]


def in_small_sectors(data):
    """A container as Excel writes it for a stream under 4,096 bytes."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def table(links):
        return struct.pack("<128I", *links, *[free] * (128 - len(links)))

    def entry(name, kind, child, first, size):
        named = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return named + struct.pack("<3I36xIQ", free, free, child, first, size)

    header = patched(xls()[:76], 44, struct.pack("<8I", 1, 1, 0, 4096, 2, 1, end, 0)) + table([0])[:436]
    sectors = table([0xFFFFFFFD, end, end, *range(4, 11), end])
    directory = entry("Root Entry", 5, 1, 3, 4096) + entry("Workbook", 2, free, 0, len(data))
    small_sectors = table([*range(1, -(-len(data) // 64)), end])
    return header + sectors + directory.ljust(512, b"\0") + small_sectors + data.ljust(4096, b"\0")


def test_a_tiny_xls_is_measured_too(read):
    def tiny(content):
        return in_small_sectors(Container(content).stream("Workbook").data[:4000])

    assert read(tiny(xls())).confirmed.tolist() == [[1, 3]]
    with pytest.raises(vsir.InputError, match="over the limit"):
        checked_xls(tiny(xls([(*LAST, "x")])))


def links(content):
    """Where the table that chains the sectors starts."""
    return 512 * (1 + struct.unpack_from("<I", content, 76)[0])


def test_an_xls_with_a_loose_last_link_still_reads(read):
    content = xls()
    last = content.index(struct.pack("<I", 0xFFFFFFFE), links(content))
    assert read(patched(content, last, struct.pack("<I", 0xFFFF00FE))).confirmed.tolist() == [[1, 3]]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:8],
        lambda content: content[:2000],
        lambda content: patched(content, 48, struct.pack("<I", 10**9)),
        lambda content: content.replace("Workbook".encode("utf-16-le"), "Document".encode("utf-16-le")),
        lambda content: patched(content, links(content), struct.pack("<I", 0)),
    ],
)
def test_a_damaged_xls_gets_the_usual_error(read, unparsed, damage):
    with pytest.raises(vsir.InputError, match="damaged"):
        read(damage(xls()))


def test_a_sheet_loses_its_empty_columns_and_keeps_its_merged_cells():
    book, content = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    sheet["C1"], sheet["E2"], sheet["XFD1"] = "A", 0, "note"
    sheet.merge_cells("C1:C2")
    sheet.merge_cells("A1:A2")
    book.create_sheet("Empty")
    book.save(content)
    grid, empty = workbooks.workbook_grids(content.getvalue())
    assert grid.words[grid.cells].tolist() == [["A", "", "note"], ["A", "0", ""]]
    assert not empty.cells.size


def lines(form, header=None, regions=3):
    rows = [form.format(f"R{k}", f"2020-03-{day:02}", day * day + k) for k in range(regions) for day in range(1, 29)]
    return "\n".join([(header or form).format(*ROWS[0]), *rows])


@pytest.mark.parametrize(
    ("text", "regions"),
    [
        (lines("{},{},{}", header="{},{},{}" + COMMAS, regions=300), 300),
        (lines("{},{},{}" + COMMAS), 3),
        (lines("{},{},{}" + COMMAS * 2), 3),
        (lines("{},{}" + COMMAS + "{}"), 3),
        (lines(COMMAS + "{},{},{}"), 3),
        (lines("{};{};{}" + '; ""' * 15_000), 3),
        (lines("{}\t{}\t{}" + "\t" * 15_000), 3),
        (lines("{},{},{}", regions=10) + COMMAS, 10),
    ],
    ids=["header", "every row", "past the limit", "middle", "leading", "quoted", "tabs", "one late row"],
)
def test_empty_columns_never_reach_the_grid(read, text, regions):
    assert text_grids(text.encode(), None)[0].cells.shape[1] == 3
    dataset, plain = read(text), read(lines("{},{},{}", regions=regions))
    assert (dataset.regions, dataset.start, dataset.notes) == (plain.regions, plain.start, plain.notes)
    np.testing.assert_array_equal(dataset.confirmed, plain.confirmed)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("2020-03-02" + COMMAS + "1,200", "row 4 has more cells"),
        ("2020-03-02" + COMMAS + '"2\n', "quotation mark in row 4 is never closed"),
        (f"2020-02-30{COMMAS}2\n2020-03-03{COMMAS}3", 'row 4, column "date"'),
        ("2020-03-02" + COMMAS * 70 + "2", "over the limit"),
    ],
    ids=["shifted", "unclosed", "no date", "endless"],
)
def test_faults_among_empty_columns_are_still_named(read, last, message):
    with pytest.raises(vsir.InputError, match=message):
        read(f"date{COMMAS}confirmed\n\n2020-03-01{COMMAS}1\n{last}")


CELLS = st.sampled_from(["", "", " ", "1", " 2", "é ", '""', '"a,,b"', '"a\nb"', '"a""b"', 'a"b', '"a"b'])


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(CELLS, max_size=5), max_size=6))
def test_sparse_text_is_split_as_any_other(rows):
    content = "\n".join(["a,b,c,d,e", *map(",".join, rows), "1,2,3,4,5"]).encode()
    sparse, usual = sparse_grid(content, ",", []), text_grids(content, None)[0]
    assert sparse.words[sparse.cells].tolist() == usual.words[usual.cells].tolist()
