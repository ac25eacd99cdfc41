"""Zips of tables, and gzipped files."""

import gzip
import io
import tarfile
import zipfile

import openpyxl
import pytest

import vsir_core as vsir
from vsir_core.reading.formats import archives
from vsir_core.reading.formats.archives import unpacked
from vsir_core.reading.formats.files import File, list_files

TABLE = b"date,cases\n2024-01-01,3\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


def test_a_zip_gives_its_tables_in_order_and_nothing_else():
    others = ["data/README.txt", "data/.a.csv", "__MACOSX/data/a.csv", ".git/a.csv", "data/report.pdf", "data/"]
    content = zipped({"data/b.csv": b"b", "data/a.CSV": b"a"} | dict.fromkeys(others, b""))
    assert unpacked([File("year.zip", content)]) == [File("a.CSV", b"a"), File("b.csv", b"b")]


def test_namesakes_in_a_zip_are_named_by_their_folders():
    content = zipped({"data/North/cases.csv": TABLE, "data/South/cases.csv": TABLE})
    assert [file.name for file in unpacked([File("all.zip", content)])] == ["North cases.csv", "South cases.csv"]


def test_a_gzipped_file_loses_its_suffix():
    assert unpacked([File("cases.csv.gz", gzip.compress(TABLE))]) == [File("cases.csv", TABLE)]


def test_tables_and_workbooks_are_left_whole_even_inside_a_zip():
    workbook = io.BytesIO()
    openpyxl.Workbook().save(workbook)
    files = [File("a.csv", TABLE), File("b.xlsx", workbook.getvalue())]
    assert unpacked(files) == files
    assert unpacked([File("both.zip", zipped({file.name: file.content for file in files}))]) == files


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped({}), "has no .csv"),
        (lambda: zipped({"readme.txt": b"Hello"}), "has no .csv"),
        (lambda: zipped({"a.csv": TABLE, "b.zip": zipped({"b.csv": TABLE})}), "another archive"),
        (lambda: gzip.compress(gzip.compress(TABLE)), "another archive"),
        (lambda: gzip.compress(tarred()), "another archive"),
        (tarred, "tar archive"),
        (lambda: zipped({"a.csv": TABLE})[:-30], "damaged"),
        (lambda: gzip.compress(TABLE)[:-10], "damaged"),
        (lambda: zipped({"a.csv": bytes(20_000_001)}), "limit of 20 MB"),
        (lambda: gzip.compress(bytes(20_000_001), 6), "limit of 20 MB"),
        (lambda: zipped({f"{number}.csv": b"" for number in range(2001)}), "2,001 files"),
    ],
)
def test_an_archive_that_cannot_be_read_is_named_with_the_reason(make, message):
    with pytest.raises(vsir.InputError, match=rf"^data\.zip: .*{message}"):
        unpacked([File("data.zip", make())])


def test_archives_share_the_limit_on_size(monkeypatch):
    monkeypatch.setattr(archives, "MAX_BYTES", len(TABLE) + 1)
    with pytest.raises(vsir.InputError, match=r"^b\.gz: it unpacks to more"):
        unpacked([File(name, gzip.compress(TABLE)) for name in ("a.gz", "b.gz")])


def test_a_folder_lists_its_archives(tmp_path):
    for name in ("a.csv.gz", "b.zip", "c.pdf"):
        (tmp_path / name).touch()
    assert [path.name for path in list_files([tmp_path])] == ["a.csv.gz", "b.zip"]
