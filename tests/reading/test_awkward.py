"""Series and files that trouble other tools."""

import io
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vsir_core as vsir

DAYS = pd.date_range("2020-03-01", periods=70).strftime("%Y-%m-%d")
NOISE = np.random.default_rng(0).poisson(100, 70)


def long(header="confirmed", **regions):
    rows = [
        f"{name},{day},{value}"
        for name, values in regions.items()
        for day, value in zip(DAYS, values, strict=False)
        if value is not None
    ]
    return "\n".join([f"region,date,{header}", *rows]) + "\n"


def notes(dataset):
    return " ".join(map(str, vsir.estimate(dataset).notes))


def test_zeros_and_short_regions_get_reasons_and_stop_nothing(read):
    estimates = vsir.estimate(read(long(Zero=[0] * 30, Short=[1, 2, 4, 7], NA=NOISE.cumsum())))
    assert estimates.reasons == {
        "Zero": "No cases have been reported.",
        "Short": "Too little data: 4 days since the first case, and the window needs 5.",
    }
    assert estimates.status().set_index("region").r["NA"] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("method", ["vsir", "poisson", "kernel", "seir", "seidr", "renewal", "spline"])
def test_a_few_cases_after_a_lull_are_not_confidently_huge(read, method):
    dataset = read(long("new_cases", A=[2, 1, 2] + [0] * 10 + [3, 2, 1]))
    for day in DAYS[13:16]:
        assert not (vsir.estimate(dataset.until(day), method=method)["r_low"][0, 10:] > 2).any()


def test_a_blank_is_never_a_zero(read):
    table = read(long(A=[10, 20, "", 40])).to_df()
    assert (table.confirmed.tolist(), table.filled.tolist()) == ([10, 20, 30, 40], [False, False, True, False])


@pytest.mark.parametrize("header", ["confirmed", "new_cases"])
def test_a_three_week_gap_leaves_r_near_the_truth(read, header):
    values = NOISE.cumsum() if header == "confirmed" else NOISE
    dataset = read(long(header, A=[None if 35 <= day < 56 else value for day, value in enumerate(values)]))
    assert np.abs(vsir.estimate(dataset)["r"][0, 35:] - 1).max() < 0.25
    assert "No report on 2020-04-05" in notes(dataset)


def test_the_reading_of_an_absent_row_is_said_and_can_be_changed(read):
    text = long("new_cases", A=[2, None, 1, 3, None, None, 1, 2, 4])
    assert read(text).confirmed[0].tolist() == [2, 2, 3, 6, 6, 6, 7, 9, 13]
    assert "read as zero cases" in notes(read(text))
    assert np.isnan(read(text, absent="missing").confirmed[0, 1])
    assert "read as no report" in notes(read(text, absent="missing"))


def test_a_negative_day_stays_as_reported(read):
    dataset = read(long("new_cases", A=[10, 12, -3, 8]))
    assert dataset.confirmed[0].tolist() == [10, 22, 19, 27]
    assert "revised down on 2020-03-03" in notes(dataset)


def test_rates_are_refused_and_stop_no_other_region(read):
    rates = (NOISE.cumsum() / 7.3).round(2)
    with pytest.raises(vsir.InputError, match="Rates per 100,000"):
        read(long(A=rates))
    assert list(vsir.estimate(read(long(A=rates, B=NOISE.cumsum()))).reasons) == ["A"]


def test_text_in_a_count_cell_is_named(read):
    dataset = read(long(A=[10, "pending", 30, 40]))
    assert 'row 3, column "confirmed" holds "pending"' in notes(dataset)
    assert dataset.to_df().confirmed.tolist() == [10, 20, 30, 40]


def test_a_doubled_date_keeps_the_last(read):
    dataset = read(long(A=[10, 20, 30]) + "A,2020-03-02,22\n")
    assert dataset.confirmed[0].tolist() == [10, 22, 30]
    assert "the last is kept" in notes(dataset)


def parts(header, *labels):
    rows = [
        f"A,{day},{label},{share * value}" for day, value in zip(DAYS, NOISE, strict=True) for label, share in labels
    ]
    return "\n".join([f"region,date,{header},cases", *rows])


@pytest.mark.parametrize(
    "labels",
    [
        [("0-17", 1), ("18+", 2)],
        [("0-17", 1), ("18+", 2), ("All ages", 3)],
        [("young", 1), ("old", 2), ("everyone", 3)],
        [("00+", 3), ("00-14", 1)],
    ],
)
def test_age_groups_are_counted_once(read, labels):
    assert read(parts("age group", *labels)).confirmed[0, -1] == 3 * NOISE.sum()


@pytest.mark.parametrize(
    ("text", "option", "choices", "total"),
    [
        (parts("age", ("0-59", 2), ("0-9", 1), ("60+", 4)), "--where", {"where": {"age": "60+"}}, 4),
        (parts("disease", ("measles", 1), ("mumps", 2)), "--disease", {"where": {"Disease": "mumps"}}, 2),
        (parts("source", ("x", 1), ("x", 2)), "--duplicates sum", {"duplicates": "sum"}, 3),
    ],
)
def test_rows_that_may_not_add_up_are_asked_about(read, text, option, choices, total):
    with pytest.raises(vsir.InputError, match=option):
        read(text)
    assert read(text, **choices).confirmed[0, -1] == total * NOISE.sum()


def test_a_national_total_is_found_and_left_out_of_sums(read):
    dataset = read(long(A=NOISE.cumsum(), B=2 * NOISE.cumsum(), Freedonia=3 * NOISE.cumsum()))
    assert dataset.totals == ("Freedonia",)
    final = vsir.forecast(dataset, gamma=0.5, total=True, draws=100).summary().final
    assert final.iloc[-1] == pytest.approx(final.iloc[:2].sum(), rel=0.01)


def test_two_spellings(read):
    dataset = read(long(**{"São Paulo": [1, 2, 3], "SAO_PAULO": [None, None, None, 5]}))
    assert (dataset.regions, dataset.confirmed[0].tolist()) == (("São Paulo",), [1, 2, 3, 5])
    typo = long(Bavaria=[1, 2, 3], Bavarai=[None, None, None, 5])
    assert 'May be another spelling of "Bavaria"' in notes(read(typo))
    assert read(typo, rename={"Bavarai": "Bavaria"}).regions == ("Bavaria",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Day,confirmed\n03/04/2020,1\n04/04/2020,2",
            r'cases.csv: the dates in "Day" could be day/month or month/day \(03/04/2020\).*--date-order dmy or mdy',
        ),
        ("date,cases\n2020-03-01,1\n2020-03-02,3\n2020-03-03,4", "--counts cumulative or new"),
        ("date,confirmed\n2020-03-01,1.234\n2020-03-02,2.345", "--decimal"),
        ("date,active cases,cases per 100k,cases_7day_avg\n2020-03-01,1,2,3\n2020-03-02,2,3,4", "--column confirmed"),
        ("date,confirmed\n2020-03-01,1\n2020-02-30,2\n2020-03-03,3", 'row 3, column "date"'),
        ("date,confirmed\n2020-03-01,999\n2020-03-02,1,200\n2020-03-03,1300", "row 3 has more cells"),
        ("date,confirmed\n2020-03-01,1\n2020-03-02,2\n2020-03-03,3\n2202-03-04,4", "row 5.*Check its year"),
        ("date,confirmed\n1020-03-01,1\n2020-03-02,2", "50 years"),
        ('date,confirmed\n2020-03-01,"1\n2020-03-02,2', "never closed"),
        ("", "empty"),
    ],
)
def test_doubts_and_faults_name_their_cause(read, text, message):
    with pytest.raises(vsir.InputError, match=message):
        read(text)


def test_the_cumulative_column_is_preferred_to_decoys(read):
    text = "date,new_cases,new_cases_smoothed,total_cases_per_million,active,total_cases\n"
    text += "2020-03-01,1,1,9,1,11\n2020-03-02,2,1,9,3,13"
    assert read(text).confirmed[0].tolist() == [11, 13]


@pytest.mark.parametrize(
    "text",
    [
        "week,new cases\n2020-W52,5\n2020-W53,7\n2021-W01,9",
        "year,week,new cases\n2020,52,5\n2020,53,7\n2021,1,9",
        "week starting,new cases\n2020-12-21,5\n2020-12-28,7\n2021-01-04,9",
    ],
)
def test_a_week_belongs_to_its_last_day(read, text):
    dataset = read(text)
    assert (dataset.start, dataset.confirmed[0, ::7].tolist()) == (date(2020, 12, 27), [5, 12, 21])


def test_files_share_a_date_order_and_are_named_regions(tmp_path):
    (tmp_path / "East.csv").write_text("date,confirmed\n01/03/2020,1\n02/03/2020,2")
    (tmp_path / "West.csv").write_text("date,confirmed\n12/03/2020,1\n13/03/2020,2")
    dataset = vsir.load(tmp_path)
    assert (dataset.regions, dataset.start) == (("East", "West"), date(2020, 3, 1))


def test_a_far_cell_is_refused_before_it_is_unpacked(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(content)
    with pytest.raises(vsir.InputError, match="over the limit"):
        read(content.getvalue())


def test_a_workbook_that_unpacks_too_far_is_refused(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"")
        archive.writestr("xl/sharedStrings.xml", b" " * 30_000_000)
    with pytest.raises(vsir.InputError, match="unpacks to 30 MB"):
        read(content.getvalue())


def test_a_gigabyte_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(1_100_000_000)
    with pytest.raises(vsir.InputError, match="limit of 1 GB"):
        vsir.load(tmp_path)


@pytest.mark.parametrize("report", [1000, 2000], ids=["its cases lost", "caught up the next day"])
def test_one_blank_day_of_new_counts_changes_neither_r_nor_the_outlook(read, report):
    steady, blank = (read(long("new_cases", A=[1000] * 60 + end)) for end in ([1000] * 4, ["", report, 1000, 1000]))
    np.testing.assert_allclose(vsir.estimate(blank)["r"], vsir.estimate(steady)["r"])
    np.testing.assert_allclose(vsir.outlook(blank).summary()[["median", "last_week"]], 7000, rtol=0.02)


@pytest.mark.parametrize("growth", [-0.03, 0, 0.03])
@pytest.mark.parametrize("header", ["new_cases", "confirmed"])
def test_an_extract_that_starts_mid_outbreak(read, header, growth):
    new = (1000 * (1 + growth) ** np.arange(16)).round().astype(int)
    dataset = read(long(header, A=new if header == "new_cases" else 900_000 + new.cumsum()))
    np.testing.assert_allclose(vsir.estimate(dataset, recoveries="reported")["r"][0, 6:-1], 1 + 14 * growth, rtol=0.05)
    np.testing.assert_allclose(
        vsir.estimate(dataset)["r"][0, 4:], 14 / ((1 + growth) ** -np.arange(1.0, 15)).sum(), rtol=0.01
    )


def test_a_revised_week_has_no_chance_of_a_rise(read):
    assert np.isnan(vsir.outlook(read(long("new_cases", A=[100] * 40 + [-900, 100]))).chance_of_rise()).all()
