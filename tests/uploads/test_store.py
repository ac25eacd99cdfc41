"""Uploads on disk, without a server."""

import os
from dataclasses import replace

import pytest

from vsir_core import InputError
from vsir_core.datasets.choices import Choices
from vsir_core.reading.formats.files import File
from vsir_core.uploads.store import Store

FILE = File("../odd name.csv", b"\xff" * 10_000)
AMPLE_BYTES = 1_000_000


def test_bytes_and_choices_survive_a_restart(tmp_path):
    upload = Store(tmp_path, AMPLE_BYTES).add([FILE])
    Store(tmp_path, AMPLE_BYTES).edit(upload.id, lambda old: replace(old, choices=Choices(counts="new")))
    store = Store(tmp_path, AMPLE_BYTES)
    assert store.get(upload.id).choices.counts == "new"
    assert store.files(upload) == [FILE]
    store.delete(upload.id)
    assert not list(tmp_path.iterdir())


def test_a_full_store_refuses_and_deletes_nothing(tmp_path):
    store = Store(tmp_path, 20_000)
    upload = store.add([FILE])
    with pytest.raises(InputError, match="full"):
        store.add([FILE])
    assert [folder.name for folder in tmp_path.iterdir()] == [upload.id]


@pytest.mark.parametrize("name", ["..", "../x", "", "0" * 32, "/etc"])
def test_an_id_is_never_a_path(tmp_path, name):
    store = Store(tmp_path, 1)
    for action in (store.get, store.delete):
        with pytest.raises(InputError, match="does not exist"):
            action(name)


def test_abandoned_drafts_are_cleared(tmp_path):
    draft = tmp_path / ".draft"
    draft.mkdir()
    os.utime(draft, (0, 0))
    Store(tmp_path, AMPLE_BYTES).add([FILE])
    assert not draft.exists()


def test_a_newer_format_is_refused_plainly(tmp_path):
    upload = Store(tmp_path, AMPLE_BYTES).add([FILE])
    (tmp_path / upload.id / "upload.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="newer vsir"):
        Store(tmp_path, AMPLE_BYTES).get(upload.id)
