"""What the server keeps of a line list, and how uploads of version 1.0 open under the present reader."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from vsir_core.serving.expiry import sweep


def line_list():
    """Ninety cases with names and addresses, of whom five died."""
    lines = ["id,name,address,report date,province,outcome"]
    for case in range(90):
        day = 1 + case % 27
        province = "S" if case % 2 else "N"
        outcome = "died" if case < 5 else ""
        lines.append(f"{case},Person {case},{case} High Street,2024-03-{day:02},{province},{outcome}")
    return "\n".join(lines).encode()


LIST = line_list()
UNSURE = LIST.replace(b"outcome", b"wiek").replace(b",\n", b",40\n")
TABLE = b"date,confirmed\n2020-01-01,1\n2020-01-02,3\n"
OLD_ID = "0" * 32


def stored_bytes(visitor):
    """The content of every file in the server's data folder, with the stored tables unpacked."""
    contents = []
    for path in visitor.config.data_dir.rglob("*"):
        if path.suffix == ".npz":
            with zipfile.ZipFile(path) as archive:
                contents += map(archive.read, archive.namelist())
        elif path.is_file():
            contents.append(path.read_bytes())
    return b"".join(contents)


def store_as_version_1(visitor, content, spikes=()):
    """Store cases.csv under OLD_ID as vsir 1.0 did, and return a function that opens its dataset."""
    folder = visitor.config.data_dir / "uploads" / OLD_ID
    folder.mkdir(parents=True)
    (folder / "0").write_bytes(content)
    record = {"format": 1, "files": ["cases.csv"], "choices": {}, "spikes": spikes}
    (folder / "upload.json").write_text(json.dumps(record))
    return lambda: visitor.services.datasets.open(OLD_ID).dataset


def backdated(upload):
    """The record as if any wait for its confirmation had begun years ago."""
    if upload.unconfirmed_since is None:
        return upload
    return replace(upload, unconfirmed_since="2020-01-01T00:00Z")


def test_confirming_leaves_the_counts_and_no_person(visit):
    visitor = visit()
    upload = visitor.upload(LIST).json
    before = visitor.results(f"data={upload['view_id']}").view.whole
    assert visitor.send("PATCH", f"data={upload['view_id']}", json={"confirm": True}).status_code == 403
    assert b"Person 7" in stored_bytes(visitor)
    assert visitor.send("PATCH", f"data={upload['id']}", json={"confirm": True}).status_code == 200
    assert b"Person" not in stored_bytes(visitor)
    assert b"High Street" not in stored_bytes(visitor)
    after = visit().results(f"data={upload['view_id']}").view.whole
    assert after.regions == before.regions
    assert after.start == before.start
    assert after.confirmed[:, -1].sum() == 90
    np.testing.assert_array_equal([after.confirmed, after.deaths], [before.confirmed, before.deaths])

    refused = visitor.send("PATCH", f"data={upload['id']}", json={"choice": "rows", "value": "counts"})
    assert "upload it again" in refused.text


def test_only_new_unconfirmed_line_lists_expire(visit):
    visitor = visit()
    datasets = visitor.services.datasets
    files = {"list": LIST, "unsure": UNSURE, "confirmed": LIST, "table": TABLE, "fresh": LIST}
    ids = {name: visitor.upload(content).json["id"] for name, content in files.items()}
    datasets.confirm(ids["confirmed"])
    for name in ("list", "unsure", "confirmed", "table"):
        datasets.store.edit(ids[name], backdated)
    store_as_version_1(visitor, LIST)
    visitor.send("PATCH", f"data={OLD_ID}", json={"choice": "rows", "value": "cases"})
    sweep(datasets)
    remaining = {upload.id for upload in datasets.store.all_uploads()}
    assert remaining == {ids["confirmed"], ids["table"], ids["fresh"], OLD_ID}
    assert datasets.store.get(OLD_ID).unconfirmed_since is None
    assert "will be removed" in visitor.notices(f"data={ids['fresh']}")


def test_a_viewer_is_not_told_a_question_that_quotes_the_file(visit):
    visitor = visit()
    upload = visitor.upload(b"date,confirmed\n2020-01-01,1\nPerson 7,2\n2020-01-03,3\n").json
    assert "Person 7" in visitor.client.get(f"/download/status.csv?data={upload['id']}").text
    assert "Person 7" not in visitor.client.get(f"/download/status.csv?data={upload['view_id']}").text


@pytest.mark.parametrize(
    ("header", "rows", "old", "new"),
    [
        ("MMWR Year,MMWR Week", ["2026,1", "2026,2", "2026,3"], "2026-01-11", "2026-01-17"),
        (
            "From,To",
            ["2024-01-07,2024-01-13", "2024-01-14,2024-01-20", "2024-01-21,2024-01-27"],
            "2024-01-14",
            "2024-01-20",
        ),
    ],
)
def test_a_spike_follows_its_corrected_date(visit, header, rows, old, new):
    visitor = visit()
    lines = [f"{row},{cases}" for row, cases in zip(rows, (5, 70, 9), strict=True)]
    content = "\n".join([f"{header},new cases", *lines])
    open_dataset = store_as_version_1(visitor, content.encode(), spikes=[["cases", old]])
    assert [str(day) for _, day in open_dataset().spikes] == [new]
    visitor.send("PATCH", f"data={OLD_ID}", json={"spike": f"cases:{new}", "spread": False})
    assert open_dataset().spikes == ()


def test_what_version_1_read_unasked_still_opens_with_a_note(visit):
    rows = (f"2024-03-{day:02},{day**2},{3 * day}" for day in range(1, 15))
    content = "\n".join(["päivä,oulu,turku", *rows]).encode()
    open_dataset = store_as_version_1(visit(), content)
    dataset = open_dataset()
    assert dataset.regions == ("oulu", "turku")
    assert "could be measures or regions" in dataset.notes[0].text


def add_newer(visitor, upload_id, content, name="newer.csv"):
    """Post a newer version of an upload, and return the response."""
    return visitor.send("POST", f"data={upload_id}", data={"files": (io.BytesIO(content), name)})


def export(*counts, first=1):
    """A file of daily counts in March 2024, from its day `first` on."""
    rows = [f"{day:02}/03/2024,{count}" for day, count in enumerate(counts, first)]
    return "\n".join(["day,people ill", *rows]).encode()


def test_newer_data_keeps_the_link_the_choices_the_disease_and_the_spikes(visit):
    visitor = visit()
    open_dataset = store_as_version_1(visitor, export(5, 6, 70, 2), spikes=[["cases", "2024-03-03"]])
    for choice, key, value in [
        ("date_order", "", "dmy"),
        ("counts", "", "new"),
        ("columns", "confirmed", "people ill"),
        ("disease", "", "measles"),
    ]:
        visitor.send("PATCH", f"data={OLD_ID}", json={"choice": choice, "key": key, "value": value})
    assert add_newer(visitor, OLD_ID, export(71, 8, 9, 3, first=3)).json["id"] == OLD_ID
    dataset = open_dataset()
    assert dataset.confirmed.tolist() == [[5, 11, 82, 90, 99, 102]]
    assert dataset.disease == "measles"
    assert len(dataset.spikes) == 1
    assert dataset.until("2024-03-04").confirmed.tolist() == [[5, 11, 81, 83]]
    for number, total in ((1, 83), (2, 102)):
        visitor.send("PATCH", f"data={OLD_ID}", json={"restore": number})
        assert open_dataset().confirmed[0, -1] == total


def test_a_wrong_newer_file_changes_nothing(visit):
    visitor = visit()
    upload = visitor.upload(b"region,date,confirmed\nA,2020-01-01,1\nA,2020-01-05,3\n").json
    before = stored_bytes(visitor)
    assert add_newer(visitor, upload["view_id"], TABLE).status_code == 403
    wrong = {
        b"no table": "cannot be read",
        TABLE: "ends on",
        b"region,date,confirmed\nB,2020-01-02,1\nB,2020-01-09,4": "none of the regions",
    }
    for content, reason in wrong.items():
        assert reason in add_newer(visitor, upload["id"], content).json["error"]
    assert len(visitor.services.datasets.store.get(upload["id"]).versions) == 1
    assert b"no table" not in stored_bytes(visitor) + before


def test_a_newer_line_list_is_never_stored(visit):
    visitor = visit()
    upload = visitor.upload(LIST).json["id"]
    assert "confirm the reading" in add_newer(visitor, upload, LIST).json["error"]
    visitor.services.datasets.confirm(upload)
    assert add_newer(visitor, upload, LIST + b"\n99,Person 99,99 High Street,2024-03-29,N,").status_code == 200
    assert visitor.services.datasets.open(upload).dataset.confirmed[:, -1].sum() == 91
    assert b"Person" not in stored_bytes(visitor)


def detailed_list(cases=240):
    """Two diseases in four districts of two provinces. One row is pasted twice, and one has no date."""
    lines = ["case id,name,disease,province,district,age,sex,onset date,report date"]
    for case in range(cases):
        disease = "Measles" if case % 3 else "Cholera"
        place = ("North,Hills", "North,Lakes", "South,Coast", "South,Delta")[case % 4]
        day = 1 + case // 12
        dates = f"2025-03-{day:02},2025-03-{day + case % 2:02}"
        lines.append(f"ID{case},Person {case},{disease},{place},{2 if case % 5 else 71},{'FM'[case // 4 % 2]},{dates}")
    return "\n".join([*lines, lines[1], "ID999,Person 999,Measles,North,Hills,2,F,ask Mrs Lee,"]).encode()


def test_a_confirmed_list_keeps_its_diseases_places_groups_and_days_of_report(visit):
    visitor = visit()
    datasets = visitor.services.datasets
    upload = visitor.upload(detailed_list()).json["id"]
    before = datasets.open(upload).periods
    datasets.confirm(upload)
    after = datasets.open(upload).periods
    assert after.to_df().equals(before.to_df())
    assert after.until("2025-03-10").to_df().equals(before.until("2025-03-10").to_df())
    assert after.set_aside == before.set_aside
    assert len(after.set_aside_df()) == 2

    assert add_newer(visitor, upload, detailed_list(300)).status_code == 200
    opened = datasets.open(upload)
    assert (opened.periods.groups, opened.periods.places) == (before.groups, before.places)
    assert opened.view("Cholera", group="65+").confirmed[:, -1].sum() == 300 / 15
    for cell in (b"Person", b"ID9", b"Mrs Lee"):
        assert cell not in stored_bytes(visitor)
