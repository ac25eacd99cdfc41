"""Text that is long enough to be parsed in several blocks."""

import csv
import io

import pytest

from vsir_core.reading.formats import delimited
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grids import grids_in


@pytest.mark.parametrize("last_line", ["Measles,Évora,3", "NA,,<5", "Measles,Évora,1.50", "Measles", "a,b,1,extra"])
def test_blocks_give_the_cells_that_the_csv_module_gives_and_progress_only_rises(monkeypatch, last_line):
    monkeypatch.setattr(delimited, "_BLOCK_CELLS", 60_000)
    lines = [f'Disease {row % 3},"Évora, {row % 700}",{row % 50}' for row in range(45_000)]
    text = "\r\n".join(["disease,district,cases", *lines, last_line])
    shares = []
    (grid,) = grids_in(File("long.csv", text.encode("utf-8-sig")), None, shares.append)

    width = grid.cells.shape[1]
    expected = [row + [""] * (width - len(row)) for row in csv.reader(io.StringIO(text))]
    assert grid.words[grid.cells].tolist() == expected
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1


@pytest.mark.parametrize("late_word", ["007", "1.50", "TRUE"])
def test_a_column_of_words_that_turns_to_numbers_keeps_their_spelling(monkeypatch, late_word):
    monkeypatch.setattr(delimited, "_BLOCK_CELLS", 20_000)
    districts = ["district", *["North"] * 500, *[late_word] * 20_000]
    text = "\n".join(f"{district},1" for district in districts)
    (grid,) = grids_in(File("long.csv", text.encode()), None)
    assert grid.words[grid.cells[:, 0]].tolist() == districts


@pytest.mark.parametrize("content", [b"a,b\r\n1,2\r\n3,4", b"a,b\r1,2\r3,4", b"a,b\r\n1,2\r3,4"])
def test_any_line_end_ends_one_row(content):
    (grid,) = grids_in(File("a.csv", content), None)
    assert grid.words[grid.cells].tolist() == [["a", "b"], ["1", "2"], ["3", "4"]]
