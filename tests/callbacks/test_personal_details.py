"""Invented details of persons are planted in line lists, and looked for wherever the server keeps or shows text."""

import csv
import io
import json
import logging
import re
import zipfile
from functools import partial

import pandas as pd
import pytest

from callbacks import downloads
from callbacks.link_results import results_for_download
from vsir_core.serving import jobs
from vsir_core.serving.expiry import sweep
from vsir_core.serving.keys import storage_key

# Every planted value holds one of these.
PLANTED = re.compile(rb"(?i)zyxwv|Qqx-?\d{4}|7946 ?0\d{3}")
HEADERS = ["case id", "name", "address", "phone", "onset date", "report date", "district", "disease", "age", "sex"]
HEADERS += ["status", "outcome"]
DETAILS = HEADERS[:4]
CASES = 400


def case(number, days):
    onset = pd.Timestamp("2024-03-01") + pd.Timedelta(days=number % days)
    surname = "".join(chr(ord("a") + int(digit)) for digit in str(number))
    cells = [f"QQX-{number:04}", f"Ann Zyxwv{surname}", f"{number} Zyxwv Road", f"020 7946 0{number:03}"]
    cells += [f"{onset:%F}", f"{onset + pd.Timedelta(days=number % 2):%F}", ["Hills", "Lakes", "Coast"][number % 3]]
    cells += ["Cholera" if number % 5 else "Measles", str(number % 80), "FM"[number % 2]]
    cells += ["confirmed" if number % 7 else "suspected", "recovering" if number % 40 else "died"]
    return dict(zip(HEADERS, cells, strict=True))


def line_list(days=25):
    """Each detail is copied into each other column of one row, and swapped with it in another."""
    cases = [case(number, days) for number in range(CASES)]
    odd_cases = iter(cases[3::5])
    for header in HEADERS[len(DETAILS) :]:
        for detail in DETAILS:
            copied, swapped = next(odd_cases), next(odd_cases)
            copied[header] = copied[detail]
            swapped[header], swapped[detail] = swapped[detail], swapped[header]
    next(odd_cases)["onset date"] = 'ask "Bo Zyxwv" or "Al Zyxwv'
    next(odd_cases)["district"] = "call 020 7946 0999"
    next(odd_cases)["disease"] = "Zyxwvbc Ann"
    next(odd_cases)["district"] = "Lonely Isle"
    next(odd_cases)["disease"] = "Mpox"
    title = [["Kept by Dr Zyxwv, 020 7946 0998"], ["Contact", "zyxwv@example.org"], []]
    rows = [list(case.values()) for case in [*cases, cases[0]]]
    return [*title, HEADERS, *rows, ["Checked by Dr Zyxwv"]]


def saved(rows, kind):
    content = io.BytesIO()
    if kind == "xlsx":
        pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(content, header=False, index=False)
        return "list.xlsx", content.getvalue()
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    if kind == "csv":
        return "list.csv", text.getvalue().encode()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("list.csv", text.getvalue())
    return "list.zip", content.getvalue()


def planted_in(content):
    """Also in the members of a zip, such as a workbook or a stored table, and in a zip within a pickle."""
    found = PLANTED.findall(content) + PLANTED.findall(content.replace(b"\0", b""))
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                found += planted_in(archive.read(name))
    return found


def stored_files(visitor):
    return {path: path.read_bytes() for path in visitor.config.data_dir.rglob("*") if path.is_file()}


def paths_with_details(visitor):
    return [path for path, content in stored_files(visitor).items() if planted_in(content)]


def made_by_a_job(visitor, name, search):
    """A download's job is run in this process, which is quicker, and leaves the same entries."""
    services = visitor.services
    with visitor.app.server.test_request_context():
        job = downloads.file_task(name).job(services, results_for_download(services, search))
    jobs.run(services.queue.board, storage_key(job.name, job.dataset_id), job.work, visitor.config)
    return job.result(start=False)


@pytest.fixture(autouse=True)
def jobs_are_always_wanted(monkeypatch):
    monkeypatch.setattr(jobs, "_HEARTBEAT_SECONDS", 600)


@pytest.mark.parametrize(("kind", "newer_kind"), [("csv", "xlsx"), ("xlsx", "zip"), ("zip", "csv")])
def test_no_detail_is_stored_after_confirming(visit, kind, newer_kind):
    visitor = visit()
    name, content = saved(line_list(), kind)
    upload_id = visitor.upload(content, name).json["id"]
    assert paths_with_details(visitor)
    assert visitor.send("PATCH", f"data={upload_id}", json={"confirm": True}).status_code == 200
    name, content = saved(line_list(days=28), newer_kind)
    assert visitor.send("POST", f"data={upload_id}", data={"files": (io.BytesIO(content), name)}).status_code == 200
    assert not paths_with_details(visitor)

    periods = visitor.services.datasets.open(upload_id).periods
    assert {place.name for place in periods.places} >= {"Hills", "Lakes", "Coast", "Lonely Isle"}
    assert set(periods.disease_names) == {"Cholera", "Measles", "Mpox", "(no disease)"}
    assert any(note.text.startswith('"district" is read as blank where') for note in periods.notes)
    table = periods.to_df()
    counted = table[(table.group == "") & (table.within == "")].value.sum()
    # Nine cases have no onset, and the repeated row and the last line are no cases.
    assert counted == CASES - 9


def test_a_viewer_meets_no_detail_and_deleting_leaves_nothing(dashboard, caplog):
    caplog.set_level(logging.DEBUG, "vsir")
    visitor = dashboard.visitor
    other_search = dashboard.upload(("other.csv", b"date,confirmed\n2024-01-01,1\n2024-01-02,3\n"))
    made_by_a_job(visitor, "status.csv", other_search)
    of_the_other = set(stored_files(visitor))

    search = dashboard.upload(saved(line_list(), "csv"))
    assert planted_in(json.dumps(dashboard.open("data", search)).encode())
    dashboard.uploads.clear()
    shown = [json.dumps(dashboard.open("data", search)).encode(), made_by_a_job(visitor, "status.csv", search)]
    assert visitor.send("PATCH", dashboard.owner_search, json={"confirm": True}).status_code == 200
    shown += [json.dumps(dashboard.open(page, search)).encode() for page in ("data", "overview")]
    shown += map(partial(made_by_a_job, visitor, search=search), ["briefing.html", "workbook.xlsx", "slides.pptx"])
    shown += [visitor.client.get(f"/download/{name}?{search}").data for name in downloads.WHOLE_TABLES]
    assert b"Lonely Isle" in shown[-2]
    assert not [found for content in [*shown, caplog.text.encode()] for found in planted_in(content)]
    assert not paths_with_details(visitor)

    assert {path.parts[-4] for path in set(stored_files(visitor)) - of_the_other} >= {"jobs"}
    assert visitor.send("DELETE", dashboard.owner_search).status_code == 200
    left = stored_files(visitor)
    assert {path for path in left if path.suffix != ".lock"} <= of_the_other <= set(left)
    assert not any(b"Lakes" in content for content in left.values())


def test_a_sweep_removes_what_outlived_a_deletion(visit):
    """As when another worker deletes the upload while this one still computes from it."""
    visitor = visit()
    upload = visitor.upload(saved(line_list(), "csv")[1]).json
    datasets = visitor.services.datasets
    made_by_a_job(visitor, "status.csv", f"data={upload['view_id']}")
    datasets.store.delete(upload["id"])
    assert any(b"Lakes" in content for content in stored_files(visitor).values())
    assert datasets._reader._readings._entries
    sweep(datasets)
    assert not any(b"Lakes" in content for content in stored_files(visitor).values())
    assert not datasets._reader._readings._entries
