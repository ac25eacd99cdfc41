"""The routes for uploads and downloads."""

import io
import json

import openpyxl
import pytest

from vsir_core.datasets.questions import Remedy

AMBIGUOUS = b"Day,confirmed\n01/02/2020,1\n02/02/2020,3\n03/02/2020,4\n"
COUNTS = b"region,date,confirmed\n" + b"".join(b"North,2021-03-%02d,%d\n" % (day, day**2) for day in range(1, 21))


def open_question(visitor, upload):
    """What the reader asks about an upload, or None."""
    return visitor.services.datasets.open(upload["view_id"]).reading.question


def test_an_upload_from_question_to_deletion(visit):
    visitor = visit()
    upload = visitor.upload(AMBIGUOUS).json
    search = f"data={upload['id']}"
    assert open_question(visitor, upload).remedies == (Remedy("date_order", options=("dmy", "mdy")),)
    assert "day/month or month/day" in visitor.client.get(f"/download/status.csv?{search}").json["error"]
    assert visitor.send("PATCH", search, json={"choice": "date_order", "value": "dmy"}).status_code == 200
    assert visitor.table("status", search).date.item() == "2020-02-03"
    assert visitor.send("PATCH", search, json={"choice": "date_order", "value": "dym"}).status_code == 400
    assert visitor.send("DELETE", search).status_code == 200
    assert "does not exist" in visitor.notices(search)


def test_an_upload_keeps_its_disease(visit):
    visitor = visit()
    search = f"data={visitor.upload(COUNTS).json['id']}"
    assert "Choose the disease" in visitor.notices(search)
    assert visitor.send("PATCH", search, json={"choice": "disease", "value": "lurgy"}).status_code == 400
    assert visitor.send("PATCH", search, json={"choice": "disease", "value": "measles"}).status_code == 200
    for parameters, duration in (("", 23), ("&disease=flu", 3.5), ("&D=30", 30)):
        assert visitor.results(search + parameters).view.settings.duration == duration
    assert not visitor.notices(search)


@pytest.mark.parametrize("name", ["status.csv", "r-curves.csv", "briefing.html", "workbook.xlsx"])
def test_a_download_never_substitutes_data_or_settings(visit, name):
    visitor = visit()
    upload = visitor.upload(COUNTS).json
    visitor.send("DELETE", f"data={upload['id']}")
    reasons = {
        f"data={upload['id']}": "does not exist",
        f"data={upload['view_id']}": "does not exist",
        "data=source": "does not exist",
        "D=banana": "damaged (D)",
        "region=Atlantis": "damaged (region)",
        "as_of=2031-01-01": "damaged (as_of)",
        "duration=7": "damaged (duration)",
    }
    for search, reason in reasons.items():
        response = visitor.client.get(f"/download/{name}?{search}")
        assert response.status_code == 400, search
        assert reason in response.json["error"], search


def test_a_viewers_id_only_reads_and_hand_outs_carry_no_other(visit):
    visitor = visit()
    upload = visitor.upload(COUNTS).json
    viewer = f"data={upload['view_id']}"
    assert visitor.table("status", viewer).region.item() == "North"
    for method, body in (("PATCH", {"json": {"choice": "counts", "value": "new"}}), ("DELETE", {})):
        refused = visitor.send(method, viewer, **body)
        assert refused.status_code == 403
        assert "owner's link" in refused.json["error"]
    briefing = visitor.client.get(f"/download/briefing.html?data={upload['id']}&draws=50")
    assert f"http://localhost/overview?{viewer}" in briefing.text
    assert upload["id"] not in briefing.text + str(briefing.headers)


def test_a_spike_is_set_not_switched(visit):
    visitor = visit()
    search = f"data={visitor.upload(COUNTS).json['id']}"
    for spread in (True, True, False, False):
        assert visitor.send("PATCH", search, json={"spike": "North:2021-03-09", "spread": spread}).status_code == 200
        assert len(visitor.results(search).view.whole.spikes) == (1 if spread else 0)
    assert visitor.send("PATCH", search, json={"spike": "North:2021-03-09", "spread": "yes"}).status_code == 400


def test_a_tiny_file_that_stands_for_a_huge_table_is_refused_unless_stored_before(visit, tmp_path):
    lines = ["region,date,confirmed\n"]
    for region in range(500):
        for total, day in enumerate(["2020-01-01", "2021-09-01", "2023-07-01"], start=1):
            lines.append(f"R{region},{day},{total}\n")
    visitor = visit()
    upload = visitor.upload("".join(lines).encode()).json
    assert "very few reports for 500 regions" in open_question(visitor, upload).text
    record = tmp_path / "data" / "uploads" / upload["id"] / "upload.json"
    fields = json.loads(record.read_text())
    fields_of_format_1 = {name: fields[name] for name in ("files", "choices", "spikes")}
    record.write_text(json.dumps({"format": 1, **fields_of_format_1}))
    assert open_question(visitor, upload) is None


def test_the_template_reads_without_a_question(visit, read):
    template = visit().client.get("/download/template.csv").data
    assert read(template).confirmed.tolist() == [[12, 19, 27], [4, 6, 11]]


def test_upload_limits(visit):
    visitor = visit()
    for size in (50_000_001, 52_000_000):
        assert "limit of 50 MB" in visitor.upload(b"0" * size).json["error"]

    rows = [f"R{region},{1980 + region % 40}-01-01,1\n" for region in range(400)]
    upload = visitor.upload(("region,date,confirmed\n" + "".join(rows)).encode()).json
    assert "4,000,000 region-days" in open_question(visitor, upload).text

    assert "full" in visit(max_store_mb=0.001).upload(AMBIGUOUS).json["error"]


def test_read_only(visit):
    search = f"data={visit().upload(AMBIGUOUS).json['id']}"
    visitor = visit(read_only=True)
    assert {visitor.send(method, search).status_code for method in ("POST", "PATCH", "DELETE")} == {403}


def test_another_sites_form_cannot_upload(visit):
    assert visit().client.post("/uploads", data={"files": (io.BytesIO(AMBIGUOUS), "x.csv")}).status_code == 403


@pytest.mark.parametrize("name", ["..%2Fapp.py", "app.py", "counts.csv", "nothing.csv"])
def test_a_download_cannot_name_a_file(visit, name):
    response = visit().client.get(f"/download/{name}")
    assert "Content-Disposition" not in response.headers
    assert b"create_app" not in response.data


def test_names_stay_text_in_downloads(visit, hostile_csv):
    visitor = visit()
    search = f"data={visitor.upload(hostile_csv).json['id']}"
    for name in ("status", "r-curves", "intervals", "r-multiples"):
        lines = visitor.client.get(f"/download/{name}.csv?{search}").text.splitlines()
        assert any(line.lstrip('"').startswith("'=1+1") for line in lines)
        assert not any(line.lstrip('"').startswith("=") for line in lines)

    workbook = openpyxl.load_workbook(io.BytesIO(visitor.client.get(f"/download/workbook.xlsx?{search}").data))
    cells = []
    for sheet in workbook:
        for row in sheet:
            cells.extend(row)
    assert {"=1+1", "<b>x</b>"} <= {cell.value for cell in cells}
    # "f" is the type of a formula.
    assert "f" not in {cell.data_type for cell in cells}
