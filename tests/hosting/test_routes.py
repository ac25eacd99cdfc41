import io
import json

import openpyxl
import pytest

from vsir_core.datasets.questions import Remedy

AMBIGUOUS = b"Day,confirmed\n01/02/2020,1\n02/02/2020,3\n03/02/2020,4\n"


COUNTS = b"region,date,confirmed\n" + b"".join(b"North,2021-03-%02d,%d\n" % (day, day**2) for day in range(1, 21))


def question(visitor, upload):
    return visitor.services.datasets.open(upload["view_id"]).reading.question


def test_an_upload_from_question_to_deletion(visit):
    visitor = visit()
    upload = visitor.upload(AMBIGUOUS).json
    search = f"data={upload['id']}"
    assert question(visitor, upload).remedies == (Remedy("date_order", options=("dmy", "mdy")),)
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
    assert [visitor.results(search + more).view.settings.duration for more in ("", "&disease=flu", "&D=30")] == [
        23,
        3.5,
        30,
    ]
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
        assert (response.status_code, reason in response.json["error"]) == (400, True), search


def test_a_viewers_id_only_reads_and_hand_outs_carry_no_other(visit):
    visitor = visit()
    upload = visitor.upload(COUNTS).json
    viewer = f"data={upload['view_id']}"
    assert visitor.table("status", viewer).region.item() == "North"
    for method, body in (("PATCH", {"json": {"choice": "counts", "value": "new"}}), ("DELETE", {})):
        refused = visitor.send(method, viewer, **body)
        assert (refused.status_code, "owner's link" in refused.json["error"]) == (403, True)
    briefing = visitor.client.get(f"/download/briefing.html?data={upload['id']}&draws=50")
    assert f"http://localhost/overview?{viewer}" in briefing.text
    assert upload["id"] not in briefing.text + str(briefing.headers)


def test_a_spike_is_set_not_switched(visit):
    visitor = visit()
    search = f"data={visitor.upload(COUNTS).json['id']}"
    for spread in (True, True, False, False):
        assert visitor.send("PATCH", search, json={"spike": "North:2021-03-09", "spread": spread}).status_code == 200
        assert len(visitor.results(search).view.whole.spikes) == spread
    assert visitor.send("PATCH", search, json={"spike": "North:2021-03-09", "spread": "yes"}).status_code == 400


def test_a_tiny_file_that_stands_for_a_huge_table_is_refused_unless_stored_before(visit, tmp_path):
    rows = (
        f"R{k},{day},{n}\n" for k in range(500) for n, day in enumerate(["2020-01-01", "2021-09-01", "2023-07-01"], 1)
    )
    visitor = visit()
    upload = visitor.upload(("region,date,confirmed\n" + "".join(rows)).encode()).json
    assert "very few reports for 500 regions" in question(visitor, upload).text
    record = tmp_path / "data" / "uploads" / upload["id"] / "upload.json"
    fields = json.loads(record.read_text())
    record.write_text(json.dumps({"format": 1, **{name: fields[name] for name in ("files", "choices", "spikes")}}))
    assert question(visitor, upload) is None


def test_the_template_reads_without_a_question(visit, read):
    assert read(visit().client.get("/download/template.csv").data).confirmed.tolist() == [[12, 19, 27], [4, 6, 11]]


def test_upload_limits(visit):
    visitor = visit()
    for size in (50_000_001, 52_000_000):
        assert "limit of 50 MB" in visitor.upload(b"0" * size).json["error"]
    sparse = "region,date,confirmed\n" + "".join(f"R{k},{1980 + k % 40}-01-01,1\n" for k in range(400))
    assert "4,000,000 region-days" in question(visitor, visitor.upload(sparse.encode()).json).text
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
    book = openpyxl.load_workbook(io.BytesIO(visitor.client.get(f"/download/workbook.xlsx?{search}").data))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "<b>x</b>"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
