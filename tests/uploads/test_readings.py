"""When an upload is parsed, and when it opens from its stored table."""

from dataclasses import replace

import pytest

from vsir_core.reading.formats.files import File
from vsir_core.uploads import readings
from vsir_core.uploads.edits import with_choice, with_version_restored
from vsir_core.uploads.readings import read_as_chosen, read_upload, table_file_of
from vsir_core.uploads.store import Store

TABLE = b"region,date,confirmed\nA,2020-01-01,1\nA,2020-01-02,3\n"


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "uploads", 1_000_000)


@pytest.fixture
def parsed(monkeypatch):
    """The names of the files that the reader is given."""
    names = []
    read_periods = readings.read_periods

    def recording(files, *arguments):
        names.extend(file.name for file in files)
        return read_periods(files, *arguments)

    monkeypatch.setattr(readings, "read_periods", recording)
    return names


def values(store, upload):
    return read_upload(store, store.get(upload.id)).periods.diseases[0].values.tolist()


def test_files_are_parsed_once_for_each_reading(store, parsed):
    upload = store.add([File("first.csv", TABLE)])
    assert read_upload(store, upload).detected == read_upload(store, upload).detected
    assert (values(store, upload), parsed) == ([[1, 2]], ["first.csv"])
    store.edit(upload.id, lambda stored: with_choice(stored, "counts", "", "new"))
    assert values(store, upload) == values(store, upload) == [[1, 3]]
    assert parsed == ["first.csv"] * 2


def test_adding_or_restoring_a_version_parses_no_other(store, parsed):
    upload = store.add([File("first.csv", TABLE)])
    values(store, upload)
    newer = [File("newer.csv", TABLE + b"A,2020-01-03,7\n")]
    store.add_version(upload.id, newer, table_file_of(read_as_chosen(newer, upload), upload.choices), tallied=False)
    assert values(store, upload) == [[1, 2, 4]]
    store.edit(upload.id, lambda stored: with_version_restored(stored, 0))
    assert (values(store, upload), parsed) == ([[1, 2]], ["first.csv", "newer.csv"])


def test_a_damaged_table_is_built_again(store):
    upload = store.add([File("first.csv", TABLE)])
    path = store.folder / upload.id / "periods.npz"
    path.write_bytes(b"damaged")
    assert values(store, upload) == [[1, 2]]
    assert path.read_bytes().startswith(b"PK")


def test_an_upload_opens_although_the_store_has_no_room_for_its_table(store):
    upload = store.add([File("first.csv", TABLE)])
    assert values(replace(store, max_bytes=1), upload) == [[1, 2]]
    assert store.table(upload, upload.versions[0]) is None


def test_a_slow_reading_cannot_overwrite_a_confirmed_list(store):
    upload = store.add([File("list.csv", TABLE)])
    store.replace_with_tally(upload, b"confirmed", upload.choices)
    store.keep_table(upload, upload.versions[0], b"late")
    assert store.table(upload, upload.versions[0]) == b"confirmed"
