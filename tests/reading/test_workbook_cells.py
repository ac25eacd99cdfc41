"""Cells that show something other than their stored value, and their addresses."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grids import grids_in


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, part, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return result.getvalue()


def by_address(content):
    """The filled cells of the last visible sheet."""
    grid = grids_in(File("book", content), None)[-1]
    filled = zip(*grid.cells.nonzero(), strict=True)
    return {grid.address(row, column): grid.words[grid.cells[row, column]] for row, column in filled}


def with_formulas(*results):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for row, result in enumerate(results):
            sheet.write_formula(row, 0, "=B1+C1", None, result)
    return content.getvalue()


def test_errors_and_uncalculated_formulas_keep_their_text_and_address():
    cells = {"B2": "cases", "D3": "#DIV/0!", "AB9": "=D3+4"}
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Second")
    for address, value in cells.items():
        sheet[address] = value
    assert by_address(saved(book)) == cells


def test_text_has_no_addresses():
    (grid,) = grids_in(File("a.csv", b"a,b\n1,2"), None)
    assert grid.address(1, 1) == ""


def test_zeros_that_stand_in_for_every_result_are_not_taken_for_counts():
    assert by_address(with_formulas(0, 0)) == {"A1": "=B1+C1", "A2": "=B1+C1"}


def test_calculated_results_are_kept():
    assert by_address(with_formulas(0, 4, "#N/A")) == {"A1": "0", "A2": "4", "A3": "#N/A"}
    calculated = edited(with_formulas(0), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert by_address(calculated) == {"A1": "0"}


def test_a_formula_that_gave_empty_text_stays_empty():
    assert by_address(edited(with_formulas(4, "x"), "xl/worksheets/sheet1.xml", b"<v>x</v>", b"<v></v>")) == {"A1": "4"}


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#ERROR!"])
def test_newer_errors_are_named_too(error):
    content = edited(with_formulas(4, "#N/A"), "xl/worksheets/sheet1.xml", b"#N/A", error.encode())
    assert by_address(content) == {"A1": "4", "A2": error}


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.125, "0%", "12.5%"),
        (0.07, "0.00%", "7%"),
        (0.01234, "0.0%;[Red]-0.0%", "1.2340%"),
        (12.5, '0.0"%"', "12.5"),
        (12.5, r"0.0\%", "12.5"),
        ("share", "0%", "share"),
    ],
)
def test_percentages_are_given_as_shown(value, number_format, text):
    book = openpyxl.Workbook()
    book.active["A1"] = value
    book.active["A1"].number_format = number_format
    assert by_address(saved(book)) == {"A1": text}


def test_the_errors_of_an_xls_are_named():
    book = xlwt.Workbook()
    book.add_sheet("Hidden").visibility = 1
    sheet = book.add_sheet("Counts")
    sheet.write(0, 0, True)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    sheet.write(2, 2, xlwt.Formula("A9"))
    no_result = struct.pack("<Q", 0xFFFF000000000003)
    content = saved(book).replace(no_result, b"\x02\x00\x17\x00\x00\x00\xff\xff")
    assert by_address(content) == {"A1": "True", "C2": "#DIV/0!", "C3": "#REF!"}


def test_the_errors_formulas_and_percentages_of_an_ods_are_named():
    error = TableCell(formula="of:=1/0", valuetype="string", stringvalue="")
    error.addElement(P(text="#DIV/0!"))
    empty_result = TableCell(formula='of:=""')
    empty_result.addElement(P())
    row = TableRow()
    row.addElement(TableCell(valuetype="percentage", value=0.125, numbercolumnsrepeated=2))
    for cell in (error, empty_result, TableCell(formula="of:=1+1")):
        row.addElement(cell)
    table = Table(name="Counts")
    table.addElement(TableRow(numberrowsrepeated=2))
    table.addElement(row)
    book = OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(table)
    mark = b'office:string-value=""'
    content = edited(saved(book), "content.xml", mark, mark + b' calcext:value-type="error"')
    assert by_address(content) == {"A3": "12.5%", "B3": "12.5%", "C3": "#DIV/0!", "E3": "=1+1"}
