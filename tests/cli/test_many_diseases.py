"""The commands and the library on a file of several diseases, groups and levels of places."""

import sys

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.cli import main

WEEKS = pd.date_range("2025-01-05", periods=16, freq="7D")
PROVINCE_OF = {"Alder": "North", "Birch": "North", "Cedar": "South", "Damson": "South"}
WEEKLY_GROWTH = {"Measles": 1.25, "Influenza": 0.8, "Scabies": 1.0}


@pytest.fixture(scope="module")
def counts():
    """Measles grows, influenza declines, and scabies, which has no preset, is not reported from Damson."""
    rows = []
    for disease, growth in WEEKLY_GROWTH.items():
        for district, province in PROVINCE_OF.items():
            if (disease, district) == ("Scabies", "Damson"):
                continue
            for age in ("0-14", "15+"):
                for week, day in enumerate(WEEKS):
                    cases = round(200 * growth ** (week - 8)) + len(rows) % 7
                    rows.append((disease, province, district, age, day, cases))
    return pd.DataFrame(rows, columns=["disease", "province", "district", "age group", "week ending", "new cases"])


@pytest.fixture(scope="module")
def bulletin(counts, tmp_path_factory):
    path = tmp_path_factory.mktemp("bulletin") / "bulletin.csv"
    counts.to_csv(path, index=False)
    return path


def test_the_periods_are_the_files_own_with_parents_and_margins(run, bulletin, counts):
    table = run("read", bulletin, "--format", "periods").table
    assert ",".join(table.columns) == "disease,region,within,group,start,end,measure,value,out_of"
    own_rows = table.dropna(subset=["within", "group"])
    assert (len(own_rows), own_rows.value.sum()) == (len(counts), counts["new cases"].sum())
    margins = table[table.within.isna() & table.group.isna()]
    assert margins.value.sum() == counts["new cases"].sum()


def test_whole_numbers_have_no_decimals(run, bulletin, tmp_path):
    run("read", bulletin, "--format", "periods", "-o", tmp_path / "periods.csv")
    assert pd.read_csv(tmp_path / "periods.csv", dtype=str).value.str.isdigit().all()


@pytest.mark.parametrize(
    ("options", "column", "kept"),
    [
        ("--disease flu", "disease", {"Influenza"}),
        ("--group 15+", "group", {"15+"}),
        ("--within north", "region", {"Alder", "Birch"}),
        ("--places province", "region", {"North", "South"}),
        ("--region Damson --region North", "region", {"Damson", "North"}),
        ("--region Damson", "disease", {"Measles", "Influenza"}),
        ("--as-of 2025-01-15", "end", {"2025-01-05", "2025-01-12"}),
    ],
)
def test_the_options_filter_the_periods(run, bulletin, options, column, kept):
    table = run("read", bulletin, "--format", "periods", *options.split()).table
    assert set(table[column]) == kept


def test_status_covers_every_disease_under_its_own_preset(run, bulletin):
    table = run("status", bulletin, "--region", "Alder").table.set_index("disease")
    assert table.verdict[["Measles", "Influenza"]].tolist() == ["growing", "declining"]
    assert np.isnan(table.r["Scabies"])
    for disease in ("Measles", "Influenza"):
        alone = vsir.estimate(vsir.load(bulletin, disease=disease), vsir.Settings(disease=disease))
        assert table.r[disease] == pytest.approx(alone.status().set_index("region").r["Alder"])


def test_a_disease_without_a_preset_gets_an_r_from_any_duration(run, bulletin):
    table = run("status", bulletin, "--disease", "scabies", "-D", 14).table
    np.testing.assert_allclose(table.r, 1, atol=0.1)


def test_the_library_gives_the_commands_status(run, bulletin):
    by_command = run("status", bulletin, "--group", "0-14", "--places", "province", "--method", "renewal").table
    periods = vsir.load_periods(bulletin)
    by_library = vsir.status(periods, vsir.Settings(method="renewal"), group="0-14", places="province")
    assert (
        by_library[["disease", "region"]].to_numpy().tolist() == by_command[["disease", "region"]].to_numpy().tolist()
    )
    assert set(by_library.region) == {"North", "South"}
    np.testing.assert_allclose(by_library.r, by_command.r)


def test_a_region_that_one_disease_lacks_is_no_error(run, bulletin):
    assert set(run("status", bulletin, "--region", "Damson").table.disease) == {"Measles", "Influenza"}


def test_a_disease_that_lacks_the_group_is_left_out_aloud(run, counts, tmp_path):
    path = tmp_path / "children.csv"
    counts[(counts.disease != "Measles") | (counts["age group"] == "0-14")].to_csv(path, index=False)
    table, stderr = run("status", path, "--group", "15+", "--absent", "missing")
    assert set(table.disease) == {"Influenza", "Scabies"}
    assert "Measles: Left out." in stderr
    with pytest.warns(UserWarning, match="Measles is left out"):
        vsir.status(vsir.load_periods(path, absent="missing"), group="15+")


@pytest.fixture
def at_a_terminal(capsys, monkeypatch):
    def run_status(*arguments):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        monkeypatch.setenv("TERM", "dumb")
        with pytest.raises(SystemExit):
            main(["status", *map(str, arguments)])
        stdout, stderr = capsys.readouterr()
        return " ".join(stdout.split()), stderr

    return run_status


def test_a_terminal_names_each_disease(at_a_terminal, bulletin):
    stdout, stderr = at_a_terminal(bulletin)
    assert stdout.startswith("Measles, all 4 regions: 7,654 cases in the week to 20 Apr 2025, up from 6,125.")
    assert "Measles Alder growing" in stdout
    assert "Influenza Alder declining" in stdout
    assert stderr.count("has no preset") == 1
    assert "COVID-19" not in stderr


@pytest.mark.parametrize(
    ("step", "measure", "value", "shown"),
    [("7D", "share", 4.25, "4.25%"), ("ME", "count", 1234, "1,234"), ("7D", "level", 0.0625, "0.0625")],
)
def test_a_terminal_shows_the_latest_value_on_its_own_scale(at_a_terminal, tmp_path, step, measure, value, shown):
    path = tmp_path / "values.csv"
    pd.DataFrame({"date": pd.date_range("2024-01-31", periods=12, freq=step), "value": value}).to_csv(path, index=False)
    stdout, stderr = at_a_terminal(path, "--column", "confirmed=value", "--measure", measure, "--counts", "new")
    assert f" {shown} " in stdout.split("Verdict")[-1]
    assert "7 days" not in stdout
    assert "COVID-19" not in stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("estimate", "Choose one with --disease"),
        ("nowcast", "Choose one with --disease"),
        ("read", "--format periods"),
        ("status --spike Alder:2025-02-02", "Choose one with --disease"),
        ("status --disease plague", 'no disease "plague"'),
        ("status --region Alder --region Elm", 'no region "Elm"'),
        ("status --group 65+", 'no group "65+"'),
        ("read --format periods --group 65+", 'no group "65+"'),
        ("read --format periods --region Elm", 'no region "Elm"'),
        ("read --format periods --within North --region Cedar", "no values"),
        ("read --measure rate", "Choose from count, share, level"),
    ],
)
def test_a_missing_or_wrong_choice_gets_one_message(run, bulletin, arguments, message):
    table, stderr = run(*arguments.split(), bulletin, code=2)
    assert table is None
    assert message in stderr.splitlines()[-1]


def test_shares_are_shown_as_they_are(run, tmp_path):
    shares = [2.5, 3.1, 4.4, 5.0]
    path = tmp_path / "shares.csv"
    pd.DataFrame({"week ending": WEEKS[:4], "value": shares}).to_csv(path, index=False)
    table = run("read", path, "--column", "confirmed=value", "--measure", "share").table
    assert ",".join(table.columns) == "region,date,measure,value,out_of"
    assert (table.value.tolist(), set(table.measure)) == (shares, {"share"})


def test_the_rows_set_aside_are_listed(run, tmp_path):
    lines = ["case id,onset date,district", *(f"C{number},2025-03-{number:02},Alder" for number in range(1, 29))]
    path = tmp_path / "list.csv"
    path.write_text("\n".join([*lines, lines[1]]))
    table = run("read", path, "--format", "set-aside").table
    assert ",".join(table.columns) == "file,row,reason"
    # Of the two rows with one id, the later is the one that counts.
    assert table[["file", "row"]].to_numpy().tolist() == [["list.csv", 2]]


def test_hundreds_of_regions_give_a_few_notes(run, tmp_path):
    regions = [f"District {number}" for number in range(300)]
    rows = pd.MultiIndex.from_product([WEEKLY_GROWTH, regions, WEEKS[:6]], names=["disease", "region", "date"])
    path = tmp_path / "many.csv"
    cases = np.random.default_rng(0).poisson(30, len(rows))
    pd.DataFrame({"new cases": cases}, rows).to_csv(path)
    table, stderr = run("status", path)
    assert len(table) == 900
    assert len(stderr.splitlines()) < 20
    assert "more notes" not in stderr
