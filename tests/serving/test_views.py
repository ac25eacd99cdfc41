"""The catalogue's views of a file with several diseases, groups and levels of places."""

import io
import zipfile
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest

from vsir_core import InputError
from vsir_core.reading.formats.files import File

DISTRICTS = {"Hills": "North", "Lakes": "North", "Coast": "South", "Delta": "South"}


def weekly(weeks=4, diseases=("Cholera", "Scabies")):
    """Each district has 1 young and 2 old cases of cholera a week, and ten times as many of any other disease."""
    lines = ["week ending,disease,province,district,age group,new cases"]
    for disease, week, district in product(diseases, range(weeks), DISTRICTS):
        start = f"{date(2025, 1, 5) + timedelta(weeks=week)},{disease},{DISTRICTS[district]},{district}"
        scale = 1 if disease == "Cholera" else 10
        lines += [f"{start},0-14,{scale}", f"{start},15+,{2 * scale}"]
    return ("\n".join(lines) + "\n").encode()


def totals(dataset):
    return dict(zip(dataset.regions, dataset.confirmed[:, -1].tolist(), strict=True))


@pytest.fixture
def visitor(visit):
    return visit()


@pytest.fixture
def datasets(visitor):
    return visitor.services.datasets


@pytest.fixture
def upload(visitor):
    return visitor.upload(weekly()).json["id"]


@pytest.fixture
def patch(visitor, upload):
    return lambda **body: visitor.send("PATCH", f"data={upload}", json=body)


def test_each_view_is_made_once(datasets, upload):
    opened = datasets.open(upload)
    assert opened.periods.disease_names == ["Cholera", "Scabies"]
    assert opened.dataset is opened.view() is datasets.open(upload).view("cholera")
    assert totals(opened.view("Scabies", group="15+", within="North")) == {"Hills": 80, "Lakes": 80}
    assert totals(opened.view(places="province")) == {"North": 24, "South": 24}
    with pytest.raises(InputError, match="Plague"):
        opened.view("Plague")


def test_the_chosen_disease_outlasts_every_change(datasets, upload, patch, geojson):
    assert patch(choice="disease", value="Plague").status_code == 400
    changes = [
        lambda: patch(choice="disease", value="scabies"),
        lambda: datasets.add_version(upload, [File("newer.csv", weekly(5, ("Anthrax", "Cholera", "Scabies")))]),
        lambda: datasets.attach(upload, "map", [File("map.json", geojson({"name": "Hills"}))]),
        lambda: patch(choice="counts", value="new"),
        lambda: patch(restore=1),
    ]
    for change, cases in zip(changes, (120, 150, 150, 150, 120), strict=True):
        change()
        dataset = datasets.open(upload).dataset
        assert (dataset.subject.disease, dataset.disease, totals(dataset)["Hills"]) == ("Scabies", None, cases)

    patch(choice="where", key="disease", value="Cholera")
    assert totals(datasets.open(upload).dataset)["Hills"] == 12
    patch(choice="where", key="disease", value="")
    assert datasets.open(upload).dataset.subject.disease == "Scabies"


def test_a_spike_belongs_to_its_disease(datasets, upload, patch):
    patch(spike="Hills:2025-01-19", spread=True, disease="Scabies")
    opened = datasets.open(upload)
    assert opened.view("Scabies").spikes == (("Hills", date(2025, 1, 19)),)
    assert opened.view("Cholera").spikes == opened.view("Scabies", within="South").spikes == ()


def test_a_map_that_fits_no_region_is_kept_for_pairing(datasets, upload, geojson):
    datasets.attach(upload, "map", [File("map.json", geojson({"name": "North"}, {"name": "South"}))])
    opened = datasets.open(upload)
    assert list(opened.view(places="province").shapes.regions) == ["North", "South"]
    districts = opened.view(places="district").shapes
    assert (districts.regions, districts.unmatched_names) == ({}, ["North", "South"])


def test_newer_data_of_other_diseases_is_refused(datasets, upload):
    with pytest.raises(InputError, match="none of the diseases"):
        datasets.add_version(upload, [File("newer.csv", weekly(5, ("Measles", "Mumps")))])


def test_the_measure_can_be_chosen(visitor, datasets):
    upload = visitor.upload(b"date,reading\n2025-01-05,4.5\n2025-01-12,6.5\n2025-01-19,3.5\n").json["id"]
    for choice in (
        {"choice": "columns", "key": "confirmed", "value": "reading"},
        {"choice": "measure", "value": "level"},
    ):
        assert visitor.send("PATCH", f"data={upload}", json=choice).status_code == 200
    dataset = datasets.open(upload).dataset
    assert dataset.values[0, ::7].tolist() == [4.5, 6.5, 3.5]
    assert np.isnan(dataset.confirmed).all()


def test_a_zip_of_tables(visitor, datasets):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("one.csv", weekly(diseases=["Cholera"]))
        archive.writestr("two.csv", weekly(diseases=["Scabies"]))
    upload = visitor.upload(content.getvalue(), "tables.zip").json["id"]
    assert totals(datasets.open(upload).view("Scabies"))["Hills"] == 120


def test_a_source_opens_on_the_disease_named_at_start_up(visit, tmp_path):
    path = tmp_path / "weekly.csv"
    path.write_bytes(weekly())
    with pytest.raises(InputError, match="Plague"):
        visit(sources=(str(path),), disease="Plague")
    datasets = visit(sources=(str(path),), disease="scabies").services.datasets
    assert totals(datasets.open("source").dataset)["Hills"] == 120

    path.write_bytes(weekly(diseases=["Cholera"]))
    opened = datasets.open("source")
    assert "no longer has Scabies" in opened.warning
    assert opened.periods.disease_names == ["Cholera", "Scabies"]


def test_a_built_in_dataset_keeps_its_tiles_under_any_preset(datasets):
    china = datasets.open("china")
    assert len(china.periods.places) == len(china.dataset.regions)
    assert china.view("flu").disease == "influenza"
    assert china.view("flu").tiles == china.dataset.tiles != {}
    with pytest.raises(InputError, match="no group"):
        china.view(group="65+")
