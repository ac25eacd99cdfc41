"""Small counts are planted, and must not be recoverable from anything that is handed out.

If two tables that differ only in their small counts give the same files, no arithmetic on the files can find them.
"""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from callbacks.downloads import FILES, whole_table_csv
from callbacks.link_results import results_for_download
from vsir_core.datasets.suppression import suppress_dataset, suppress_periods

WEEKS = pd.date_range("2024-01-07", periods=30, freq="7D")
PLANTED = ([1, 4, 2, 3], [3, 1, 4, 2])


def weekly_rows(planted, diseases=("Measles",)):
    """Two large towns, a hamlet whose last counts are planted, and the file's own total."""
    rng = np.random.default_rng(3)
    rows = []
    for disease in diseases:
        counts = {"City": rng.poisson(200, 30), "Town": rng.poisson(40, 30), "Hamlet": np.r_[[0] * 26, planted]}
        counts["Total"] = sum(counts.values())
        people = {"City": 500_000, "Town": 90_000, "Hamlet": 700, "Total": 590_700}
        for region, cases in counts.items():
            columns = {"disease": disease, "date": WEEKS, "region": region, "cases": cases}
            rows.append(pd.DataFrame(columns | {"population": people[region]}))
    return pd.concat(rows)


def periods_from(rows, tmp_path):
    rows.to_csv(tmp_path / "cases.csv", index=False)
    return vsir.load_periods(tmp_path / "cases.csv")


def unpacked(content):
    """Every part of an Office file and of the workbooks inside it, but for the time at which it was made."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: unpacked(archive.read(name)) for name in archive.namelist() if name != "docProps/core.xml"}


def hand_outs(data, **options):
    briefing = vsir.report(data, draws=20, **options)
    return [unpacked(content) for content in (briefing.workbook(), briefing.slides(), briefing.html())]


def test_hand_outs_with_signals_do_not_depend_on_small_counts(tmp_path):
    twins = [periods_from(weekly_rows(planted, ["Measles", "Mumps"]), tmp_path) for planted in PLANTED]
    first, second = (hand_outs(twin, suppress=5, threshold={"Measles": 1}, regions="Hamlet") for twin in twins)
    assert [one == other for one, other in zip(first, second, strict=True)] == [True] * 3
    assert b"small, withheld count" in first[-1]


def test_the_workbook_gives_a_planted_count_away_only_without_suppression(tmp_path):
    periods = periods_from(weekly_rows(PLANTED[0]), tmp_path)

    def attempts(**options):
        content = vsir.report(periods, draws=20, **options).workbook()
        status = pd.read_excel(io.BytesIO(content), "Regions", index_col="Region", engine="openpyxl")
        cases = status["Last week (cases)"]
        from_rate = status["Last 7 days (cases per 100,000)"]["Hamlet"] * 700 / 1e5
        for_programs = pd.read_excel(io.BytesIO(content), "Status", index_col="region", engine="openpyxl")
        np.testing.assert_array_equal(for_programs["last_period"], cases)
        return cases, [cases["Hamlet"], cases["Total"] - cases["City"] - cases["Town"], from_rate]

    true_cases, found = attempts()
    assert found == pytest.approx([3, 3, 3])
    cases, (read_off, subtracted, from_rate) = attempts(suppress=5)
    assert np.isnan([read_off, from_rate]).all()
    assert subtracted != 3
    assert cases["City"] == true_cases["City"]


def test_no_download_of_a_link_depends_on_small_counts(visit):
    visitor = visit()
    files = []
    for planted in PLANTED:
        upload = visitor.upload(weekly_rows(planted).to_csv(index=False).encode()).json["id"]
        search = f"data={upload}&suppress=5&draws=20&focus=Hamlet"
        with visitor.client.application.test_request_context():
            results = results_for_download(visitor.services, search)
            made = {"periods.csv": b"".join(whole_table_csv(visitor.services, "periods.csv", search))}
        for name, source in FILES.items():
            if name in ("briefing.html", "status.csv", "alerts.csv") or not source.is_slow(results):
                made[name] = source.make(results)
        files.append(made)
    first, second = files
    assert [name for name in first if first[name] != second[name]] == []
    assert upload.encode() not in second["briefing.html"]
    table = pd.read_csv(io.BytesIO(first["periods.csv"]))
    assert table["value"].isna().sum() == 4
    assert not table["value"].between(1, 4).any()


def test_running_totals_and_deaths_do_not_depend_on_small_steps():
    def suppressed(step, deaths):
        cases = np.cumsum([20, 30, step, 25, 0, 40])
        dataset = vsir.Dataset.from_arrays(["A"], "2024-01-01", cases, deaths=np.cumsum([0, 0, 6, deaths, 0, 7]))
        return suppress_dataset(dataset, 5)

    assert suppressed(1, 4).fingerprint == suppressed(4, 2).fingerprint
    assert np.diff(suppressed(1, 4).confirmed[0])[[0, 2, 3, 4]] == pytest.approx([30, 25, 0, 40])


def test_a_share_does_not_give_its_count_away(read):
    def suppressed(positives):
        rows = pd.DataFrame({"date": WEEKS, "tests": 200, "percent_positive": np.r_[[20] * 29, positives] / 2})
        return suppress_dataset(read(rows.to_csv(index=False)), 5)

    assert suppressed(1).fingerprint == suppressed(4).fingerprint
    assert suppressed(1).withheld[0, -1]
    assert suppressed(1).values[0, 0] == 10


def test_parents_and_margins_of_a_line_list_do_not_depend_on_small_cells(tmp_path):
    def suppressed(girls):
        cells = {("Ash", "F"): girls, ("Ash", "M"): 12, ("Elm", "F"): 9, ("Elm", "M"): 20}
        cases = [(day, "North", *cell) for day in WEEKS[:6] for cell, count in cells.items() for _ in range(count)]
        periods = periods_from(pd.DataFrame(cases, columns=["onset_date", "province", "district", "sex"]), tmp_path)
        assert len(periods.groups) == 3
        return suppress_periods(periods, 5).to_df()

    pd.testing.assert_frame_equal(suppressed(1), suppressed(4))
    assert 12 in set(suppressed(1)["value"])


def test_what_a_total_has_beyond_its_parts_is_withheld_too(tmp_path):
    def suppressed(planted):
        rows = weekly_rows(planted)
        return suppress_periods(periods_from(rows[rows["region"] != "Hamlet"], tmp_path), 5).to_df()

    pd.testing.assert_frame_equal(*map(suppressed, PLANTED))


@pytest.mark.parametrize("rate", [0.1, 0.7, 2, 5])
def test_stand_ins_keep_sums_near_the_truth(rate):
    cases = np.random.default_rng(1).poisson(rate, 5000)
    dataset = suppress_dataset(vsir.Dataset.from_arrays(["A"], "2000-01-01", cases.cumsum()), 5)
    assert dataset.confirmed[0, -1] == pytest.approx(cases.sum(), rel=0.2)


@pytest.mark.parametrize("limit", [1, 2, -5, 2.5, "many", 101])
def test_a_limit_that_would_not_protect_is_refused(china, limit):
    with pytest.raises(vsir.InputError, match="suppress"):
        vsir.report(china, suppress=limit)
