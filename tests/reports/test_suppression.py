"""Small counts are planted, and must not be recoverable from anything that is handed out.

If two tables that differ only in their small counts give the same files, no arithmetic on the files can tell which it
was. And whatever the files do say must be true of both.
"""

import io
import itertools
import re
import zipfile
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from callbacks.downloads import FILES, whole_table_csv
from callbacks.link_results import results_for_download
from vsir_core.datasets.suppression import suppress_dataset, suppress_periods
from vsir_core.reports.small_counts import only_exact_counts
from vsir_core.reports.text_tables import status_rows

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
    assert np.isnan(subtracted)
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
    assert table[table["value"].isna()]["region"].tolist() == ["Hamlet"] * 4 + ["Total"] * 4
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


def outbreak(tmp_path, last_weeks, **more_columns):
    """Districts A, B and so on, each with no case before its last weeks."""
    rows = [
        pd.DataFrame({"date": WEEKS, "district": name, "cases": np.r_[[0] * (30 - len(cases)), cases], **more_columns})
        for name, cases in zip("ABCDEFGH", last_weeks, strict=False)
    ]
    pd.concat(rows).to_csv(tmp_path / "cases.csv", index=False)
    return vsir.load_periods(tmp_path / "cases.csv", counts="new")


SIX_SMALL_DISTRICTS = [[1, 2, 4], [1, 3, 3], [2, 4], [1, 4], [1, 1, 3], [1, 4]]


@pytest.mark.parametrize(
    ("last_weeks", "limit", "counts"),
    [
        (SIX_SMALL_DISTRICTS, 5, "22 cases in the week to 28 Jul 2024, up from 10."),
        ([[4, 9], [5, 8], [7], [7, 9], [7, 8], [14, 6]], 10, "47 cases in the week to 28 Jul 2024, up from 37."),
        ([[1, 4], [3, 4], [3, 4]], 5, "11–12 cases in the week to 28 Jul 2024, up from 7."),
        ([[50, 51], [4, 1]], 5, "52–55 cases in the week to 28 Jul 2024, against 51–54 the week before."),
        ([[3, 1], [4, 2]], 10, "a small count, which is withheld, in the week to 28 Jul 2024."),
    ],
)
def test_the_headline_gives_the_true_sum_or_a_range_that_holds_it(tmp_path, last_weeks, limit, counts):
    assert counts in vsir.report(outbreak(tmp_path, last_weeks), draws=20, suppress=limit).lead[0]


def test_a_trend_that_would_rest_on_stand_ins_has_no_verdict_and_no_model(tmp_path):
    briefing = vsir.report(outbreak(tmp_path, SIX_SMALL_DISTRICTS), draws=20, suppress=5)
    assert briefing.lead[0].endswith("The overall trend is growing. Withheld counts hide the trend in all 6 regions.")
    assert "changed direction" not in " ".join(briefing.lead)
    assert set(briefing.status["verdict"]) == {"no estimate"}
    assert briefing.status[["r", "growth_per_week_pct", "p_growing"]].isna().all(axis=None)
    assert b"Next week in" not in briefing.html()
    assert pd.read_excel(io.BytesIO(briefing.workbook()), "Forecast", engine="openpyxl").empty


def test_hand_outs_do_not_show_how_a_kept_sum_is_shared_out(tmp_path):
    twins = [SIX_SMALL_DISTRICTS, [[1, 4, 3], [1, 1, 4], [1, 3], [2, 4], [1, 1, 4], [1, 4]]]
    first, second = (hand_outs(outbreak(tmp_path, last_weeks), suppress=5) for last_weeks in twins)
    assert [one == other for one, other in zip(first, second, strict=True)] == [True] * 3


def table_of_cells(tmp_path, cells, counts):
    """Each row of counts is a day, and each column a cell. Two days of zeros keep it from its neighbours."""
    counts = np.asarray(counts)
    days = pd.date_range("2010-01-01", periods=3 * len(counts))
    rows = []
    for cell, column in zip(cells, counts.T, strict=True):
        cases = np.column_stack([column, 0 * column, 0 * column]).ravel()
        rows.append(pd.DataFrame({"date": days, **cell, "cases": cases}))
    pd.concat(rows).to_csv(tmp_path / "cells.csv", index=False)
    return vsir.load_periods(tmp_path / "cells.csv", counts="new")


@pytest.mark.parametrize(
    "cells",
    [
        [{"province": p, "district": d} for p, d in ["NA", "NB", "NC", "SD", "SE"]],
        [{"province": p, "district": d, "sex": sex} for p, d in ["NA", "NB"] for sex in ("female", "male")],
        [{"district": "A", "age": age, "sex": sex} for age in ("0-14", "15+") for sex in ("female", "male")],
    ],
    ids=["levels", "places and groups", "crossed groups"],
)
def test_no_differencing_of_levels_and_groups_pins_a_count_down(tmp_path, cells):
    """Every possible table is tried. Those that look alike in every series and range must differ in every cell."""
    tables = np.array(list(itertools.product(range(1, 5), repeat=len(cells))))
    periods = table_of_cells(tmp_path, cells, [[0] * len(cells), *tables])
    (true,), (safe,) = periods.diseases, suppress_periods(periods, 5).diseases
    assert len(safe.values) == len(true.values) > len(cells)
    told = np.vstack([safe.values, safe.ranges.low, safe.ranges.high]).round(6)[:, 3::3]
    alike = defaultdict(list)
    for appearance, table in zip(told.T, true.values[:, 3::3].T, strict=True):
        alike[appearance.tobytes()].append(table)

    assert len(alike) > 5
    for candidates in map(np.array, alike.values()):
        is_ever_small = (candidates < 5).any(axis=0)
        assert np.ptp(candidates, axis=0)[is_ever_small].all()
    assert (safe.ranges.low[:-1] <= true.values).all()
    assert (true.values <= safe.ranges.high[:-1]).all()
    assert np.abs(safe.ranges.values[-1, 3::3] - tables.sum(axis=1)).max() < 3


def test_a_total_that_overlaps_another_does_not_give_a_count_away(tmp_path):
    def suppressed(planted):
        rows = weekly_rows(planted).query("region != 'Hamlet'")
        second_total = rows[rows["region"] == "Total"].assign(region="All regions")
        periods = periods_from(pd.concat([rows, second_total]), tmp_path)
        assert len(vsir.view(periods).totals) == 2
        return suppress_periods(periods, 5).to_df()

    pd.testing.assert_frame_equal(*map(suppressed, PLANTED))


def holds(text, count):
    """Whether a count as written, such as "7", "5–8" or "withheld", is true."""
    if text == "withheld":
        return 0 < count < 5
    ends = [int(number.replace(",", "")) for number in re.findall(r"[\d,]+", text)]
    return ends[0] <= count <= ends[-1]


@pytest.mark.parametrize("days", [1, 7])
def test_every_count_in_the_tables_is_true_or_in_its_range(tmp_path, days):
    rng = np.random.default_rng(days)
    dates = pd.date_range("2024-01-07", periods=40, freq=f"{days}D")
    rates = {("N", "A"): 0.3, ("N", "B"): 2, ("N", "C"): 4, ("S", "D"): 2, ("S", "E"): 30, ("W", "F"): 6}
    rows = [
        pd.DataFrame(
            {"disease": disease, "date": dates, "province": province, "district": district, "sex": sex}
        ).assign(cases=rng.poisson(rate, len(dates)))
        for (province, district), rate in rates.items()
        for disease, sex in itertools.product(["Measles", "Mumps"], ["female", "male"])
    ]
    periods = periods_from(pd.concat(rows), tmp_path)
    true, safe = (vsir.report(periods, disease="Measles", draws=20, suppress=limit) for limit in (0, 5))

    for region, _, last, previous, *_ in status_rows(safe.situation)[1:]:
        finding = true.situation.findings[region]
        assert holds(last, finding.last.value)
        assert holds(previous, finding.previous.value)
    assert holds(re.search(r": (.*) cases", safe.lead[0])[1], true.situation.whole.last.value)

    keys = ["disease", "region", "group"]
    series = safe.signals.table.merge(true.signals.table[[*keys, "reported"]], on=keys, suffixes=("", "_true"))
    is_in_range = series["reported_true"].between(series["reported_low"], series["reported_high"])
    is_left_out = series["reported"].isna() & series["reported_true"].between(1, 4)
    assert is_in_range.any()
    assert (is_in_range | is_left_out | (series["reported"] == series["reported_true"])).all()

    values = only_exact_counts(suppress_periods(periods, 5)).to_df()["value"].dropna()
    assert values.tolist() == periods.to_df()["value"][values.index].tolist()
