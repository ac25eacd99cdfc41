"""What the Data page says of an upload, and what it lets its owner change."""

import io
import json
import zipfile
from datetime import date, timedelta

from callbacks.uploads import roles
from callbacks.uploads.questions import ReadingForm
from vsir_core.datasets.questions import Question, Remedy

PANEL = {"data-headline"}


def ages_and_sexes_csv():
    lines = ["date,status,age group,sex,new cases"]
    for day in range(1, 11):
        for traits in ("0-14,F", "0-14,M", "15+,F", "15+,M"):
            lines.append(f"2025-01-{day:02},confirmed,{traits},{5 + day % 2}")
    return "\n".join(lines).encode()


def test_the_sentence_names_the_column_and_the_filter(dashboard):
    lines = ["date,ward,new cases"]
    for day in range(1, 11):
        lines.extend([f"2025-01-{day:02},intensive,{day % 3}", f"2025-01-{day:02},general,{9 + day % 3}"])
    search = dashboard.upload(("beds.csv", "\n".join(lines).encode()))
    dashboard.answer("where", "general", key="ward")
    headline = dashboard.open("data", search, PANEL).text("data-headline")
    assert headline.endswith("1 Jan 2025 to 10 Jan 2025, from “new cases”, where “ward” is “general”.")


def test_a_zip_is_read_and_only_its_owner_sees_its_rows(dashboard):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("cases.csv", ages_and_sexes_csv())
    search = dashboard.upload(("export.zip", archive.getvalue()))
    owners_page = dashboard.open("data", search, PANEL)
    assert "220 cases in all" in owners_page.text("data-lead")
    assert "2025-01-01 confirmed 0-14 F 6" in owners_page.text("choices")
    dashboard.uploads.clear()
    assert "2025-01-01" not in json.dumps(dashboard.open("data", search, PANEL))


def test_leaving_out_one_of_two_groups_keeps_the_other(dashboard):
    search = dashboard.upload(("cases.csv", ages_and_sexes_csv()))
    opened = dashboard.visitor.services.datasets.open(search.removeprefix("data="))
    changed = roles.with_role(opened.upload, opened.reading, "sex", "none")
    assert changed.choices.columns == {"group": "age group"}
    assert not roles.with_roles_detected(changed).choices.columns


def test_one_question_shows_every_answer(dashboard):
    search = dashboard.upload(("cases.csv", ages_and_sexes_csv()))
    opened = dashboard.visitor.services.datasets.open(search.removeprefix("data="))
    remedies = (
        Remedy("rows", options=("cases",)),
        Remedy("measure"),
        Remedy("columns", "group", ("sex",)),
        Remedy("columns", "group", ("headers",)),
    )
    box = ReadingForm(opened.upload, opened.reading).blocking_question(Question("Which?", remedies))
    dropdowns = [field.children[1] for field in box.children[1].children]
    assert [[option["label"] for option in dropdown.options[1:]] for dropdown in dropdowns] == [
        ["One case"],
        ["Counts", "Shares, in %", "Levels or rates"],
        ["sex", "Each column is a group"],
    ]


def test_the_notes_of_many_regions_are_gathered(dashboard):
    lines = ["date,region,confirmed"]
    for region in range(30):
        for day in range(20):
            total = 100 * day - (150 if day == 10 else 0)
            lines.append(f"{date(2025, 1, 1) + timedelta(days=day)},Region {region},{total}")
    search = dashboard.upload(("cases.csv", "\n".join(lines).encode()))
    rows = dashboard.open("data", f"{search}&focus=Region+7", {"preview-chart"})["quality"]["rowData"]
    revisions = [row for row in rows if "revised down" in row["Note"]]
    assert [row["Region"] for row in revisions] == ["Region 7", "Several"]
    assert revisions[1]["Note"].startswith("29 regions")
