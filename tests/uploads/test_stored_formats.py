"""Uploads as each version of vsir stored them. The samples in tests/stored are never changed."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest

from vsir_core.datasets.views import view
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.readings import read_upload
from vsir_core.uploads.store import Store
from vsir_core.uploads.table_file import fingerprint

STORED = Path(__file__).parents[1] / "stored"
OLD_SAMPLES = sorted(STORED.glob("format-[12]/*"))
OLD_ID = "2" * 32
WEEKLY_ID = "33" * 16
LIST_ID = "3c" * 16
# What format 2 kept of a list of five cases, of which one was reported two days late.
TALLY = {
    "name": "list.csv",
    "regions": ["North", "South"],
    "start": "2025-03-01",
    "days": 3,
    "population": [None, None],
    "notes": [[None, "reading", "Each row is a case."]],
    "confirmed": {"reported": [0, 1, 2], "region": [0, 0, 1], "day": [0, 2, 1], "new": [2, 1, 2]},
    "recovered": None,
    "deaths": None,
    "imported": None,
    "dated_by": "onset",
    "arrivals": {
        "kind": [0, 0, 0, 0],
        "region": [0, 0, 0, 1],
        "day": [0, 0, 2, 1],
        "known": [0, 2, 2, 1],
        "count": [1, 1, 1, 2],
    },
}


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data" / "uploads", 1_000_000)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def read(store, upload_id):
    return read_upload(store, store.get(upload_id))


def store_as_format_2(store, file_name, content, **fields):
    folder = store.folder / OLD_ID
    folder.mkdir(parents=True)
    record = {"format": 2, "files": ["cases.csv"], "choices": {}, "spikes": [], "created": "2025-03-05T09:00:00+00:00"}
    (folder / "upload.json").write_text(json.dumps(record | fields))
    (folder / file_name).write_text(content)


def change_and_read_twice(store, upload_id):
    """Make an upload's first change, and return its table as it is then stored."""
    store.edit(upload_id, lambda upload: with_choice(upload, "disease", "", "cholera"))
    read(store, upload_id)
    upload = store.get(upload_id)
    assert upload.format == 3
    assert all(store.table(upload, version) for version in upload.versions)
    return read(store, upload_id).periods


@pytest.mark.parametrize("sample", OLD_SAMPLES, ids=lambda sample: f"{sample.parent.name}-{sample.name[:4]}")
def test_an_old_upload_is_untouched_until_its_first_change(store, sample):
    folder = shutil.copytree(sample, store.folder / sample.name)
    before = read(store, sample.name).periods
    assert contents(folder) == contents(sample)
    assert fingerprint(change_and_read_twice(store, sample.name)) == fingerprint(before)


def test_a_line_list_confirmed_in_format_2(store):
    store_as_format_2(store, "counts.json", json.dumps(TALLY), tallied=True)
    for periods in (read(store, OLD_ID).periods, change_and_read_twice(store, OLD_ID)):
        dataset = view(periods)
        assert (dataset.regions, dataset.start, dataset.dated_by) == (("North", "South"), date(2025, 3, 1), "onset")
        assert dataset.confirmed.tolist() == [[2, 2, 3], [0, 2, 2]]
        assert dataset.until("2025-03-02").confirmed.tolist() == [[1, 1], [0, 2]]
        assert [note.text for note in dataset.notes] == ["Each row is a case."]


@pytest.fixture
def format_3(visit, store):
    """The catalogue of a server that holds the samples of format 3."""
    shutil.copytree(STORED / "format-3", store.folder)
    return visit().services.datasets


def totals(dataset):
    return dict(zip(dataset.regions, dataset.confirmed[:, -1].tolist(), strict=True))


@pytest.mark.parametrize("kept", ["tables", "files"])
def test_diseases_groups_and_nested_places_stored_in_format_3(format_3, store, kept):
    """Each district has 1 young and 2 old cases of cholera a week, and ten times as many of scabies."""
    record = store.get(WEEKLY_ID)
    for version in record.versions:
        (store.folder / WEEKLY_ID / f"{version.prefix}{'0' if kept == 'tables' else 'periods.npz'}").unlink()

    opened = format_3.open(record.view_id)
    assert opened.dataset.subject.disease == "Scabies"
    assert totals(opened.dataset) == {"Hills": 150, "Lakes": 150, "Coast": 150, "Delta": 150}
    assert totals(opened.dataset.until("2025-01-26"))["Hills"] == 120
    assert opened.dataset.spikes == (("Hills", date(2025, 1, 19)),)
    provinces = opened.view("Cholera", group="15+", places="province")
    assert (totals(provinces), provinces.disease) == ({"North": 20, "South": 20}, "cholera")
    assert [(shape.name, shape.region) for shape in provinces.shapes.shapes] == [("North", "North"), ("Sud", "South")]


def test_a_line_list_confirmed_in_format_3(format_3):
    """Of 240 cases over 20 days, a third have cholera and a fifth are old. Lakes and Delta report a day late."""
    opened = format_3.open(LIST_ID)
    assert not opened.holds_persons
    assert totals(opened.view("Measles")) == {"North": 80, "South": 80}
    assert totals(opened.view("Cholera", group="65+", within="South")) == {"Coast": 4, "Delta": 4}
    assert totals(opened.view("Cholera", within="North").until("2025-03-10")) == {"Hills": 10, "Lakes": 9}
    assert len(opened.periods.set_aside_df()) == 2
