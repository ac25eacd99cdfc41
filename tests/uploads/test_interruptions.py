"""A full disk or a kill, at each step of each change to the store, loses nothing that was stored."""

import errno
import itertools
import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from vsir_core import InputError
from vsir_core.reading.formats.files import File
from vsir_core.serving import upload_reader
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.catalogue import Catalogue
from vsir_core.serving.config import Config
from vsir_core.serving.expiry import sweep
from vsir_core.serving.local_queue import LocalQueue

STORED = Path(__file__).parents[1] / "stored"
FORMAT_1_ID = "0123456789abcdef" * 2
FORMAT_2_ID = "00112233445566778899aabbccddeeff"
ROWS = [f"{case},Person {case},2024-03-{1 + case % 9:02},{'NS'[case % 2]}" for case in range(30)]
LIST = File("list.csv", "\n".join(["id,name,report date,province", *ROWS]).encode())


def upload(datasets, list_id):
    datasets.store.add([LIST])


def confirm(datasets, list_id):
    datasets.confirm(list_id)


def add_newer_list(datasets, list_id):
    datasets.add_version(list_id, [LIST])


def migrate_format_1(datasets, list_id):
    datasets.choose(FORMAT_1_ID, "disease", "", "cholera")
    datasets.open(FORMAT_1_ID)


def migrate_format_2(datasets, list_id):
    datasets.choose(FORMAT_2_ID, "disease", "", "cholera")
    datasets.open(FORMAT_2_ID)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Starts a server's catalogue on a data folder. It reads in this process, so that its writes can be disturbed."""
    monkeypatch.setattr(upload_reader, "run_in_child_process", lambda work, *limits: work())
    config = Config(data_dir=tmp_path / "results")
    cache, queue = ResultCache(config), LocalQueue(config)
    return lambda folder: Catalogue(Config(data_dir=folder), cache, queue)


def stored_before(change, server, folder):
    """Store what a change is made to, and give its id."""
    for sample in (STORED / "format-1" / FORMAT_1_ID, STORED / "format-2" / FORMAT_2_ID):
        if change.__name__ == f"migrate_{sample.parent.name.replace('-', '_')}":
            return shutil.copytree(sample, folder / "uploads" / sample.name).name
    datasets = server(folder)
    list_id = datasets.store.add([LIST]).id
    if change is add_newer_list:
        datasets.confirm(list_id)
    return list_id


def disturbed(monkeypatch, before_step):
    """Call a function before each step that changes the disk, with the step's name."""

    def announced(name, step):
        def call(*arguments, **keywords):
            before_step(name, arguments[0])
            return step(*arguments, **keywords)

        return call

    for name in ("mkdir", "fsync", "replace", "unlink"):
        monkeypatch.setattr(os, name, announced(name, getattr(os, name)))


def assert_whole(datasets, upload_id, counts):
    """Every upload opens with the same counts, and a sweep leaves only the files that the records name."""
    for folder in datasets.store.folder.glob(".*"):
        os.utime(folder, (0, 0))
    sweep(datasets)
    uploads = list(datasets.store.all_uploads())
    assert upload_id in [upload.id for upload in uploads]
    assert not list(datasets.store.folder.rglob(".*"))
    for upload in uploads:
        assert datasets.open(upload.id).periods.to_df().equals(counts)
        paths = list((datasets.store.folder / upload.id).iterdir())
        assert sum(path.suffix == ".npz" for path in paths) <= len(upload.versions)
        assert not upload.tallied or not any(b"Person" in path.read_bytes() for path in paths)


CHANGES = [upload, confirm, add_newer_list, migrate_format_1, migrate_format_2]


@pytest.mark.parametrize("change", CHANGES)
def test_a_kill_at_any_step(server, tmp_path, monkeypatch, change):
    """A kill leaves the disk as it is at that moment, so a copy is taken before each step."""
    upload_id = stored_before(change, server, tmp_path / "data")
    datasets = server(tmp_path / "data")
    counts = datasets.open(upload_id).periods.to_df()
    moments = []

    def take_copy(name, target):
        moment = {path: path.read_bytes() for path in datasets.store.folder.rglob("*") if path.is_file()}
        if moment not in moments:
            moments.append(moment)

    with monkeypatch.context() as patch:
        disturbed(patch, take_copy)
        change(datasets, upload_id)
    assert len(moments) > 2

    for number, moment in enumerate(moments):
        folder = tmp_path / f"killed-{number}"
        for path, content in moment.items():
            copy = folder / path.relative_to(tmp_path / "data")
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        assert_whole(server(folder), upload_id, counts)


@pytest.mark.parametrize("change", CHANGES)
def test_a_disk_that_fills_at_any_step(server, tmp_path, monkeypatch, change):
    upload_id = stored_before(change, server, tmp_path / "data")
    counts = server(tmp_path / "data").open(upload_id).periods.to_df()
    for files_that_fit in itertools.count():
        datasets = server(shutil.copytree(tmp_path / "data", tmp_path / f"full-{files_that_fit}"))
        written = []

        def fill_up(name, target, written=written, room=files_that_fit):
            if name != "fsync" or os.path.isdir(target):
                return
            written.append(target)
            if len(written) > room:
                os.ftruncate(target, 3)
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            disturbed(patch, fill_up)
            with suppress(InputError):
                change(datasets, upload_id)
            assert datasets.open(upload_id).periods.to_df().equals(counts)
        assert_whole(server(datasets.store.folder.parent), upload_id, counts)
        if len(written) <= files_that_fit:
            break
    assert files_that_fit > 1
