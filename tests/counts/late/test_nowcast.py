"""Late reports: simulations with a known outcome, and the targets on real data."""

import io

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from benchmarks import nowcasts
from benchmarks.outbreaks import late_reports
from vsir_core.cli import main

REPORTS = late_reports(4)
TODAY = "2024-04-10"


def reports_known_on(day):
    return REPORTS[REPORTS.report_date <= day]


def test_no_later_report_leaks_in(read):
    whole = read(REPORTS.to_csv(index=False))
    cut = whole.until(TODAY)
    as_it_was = read(reports_known_on(TODAY).to_csv(index=False))
    pd.testing.assert_frame_equal(cut.to_df(), as_it_was.to_df())
    pd.testing.assert_frame_equal(vsir.nowcast(cut).summary(), vsir.nowcast(as_it_was).summary())
    pd.testing.assert_frame_equal(vsir.estimate(cut).status(), vsir.estimate(as_it_was).status())
    pd.testing.assert_frame_equal(vsir.outlook(cut).summary(), vsir.outlook(as_it_was).summary())

    replayed_outlook = vsir.backtest(whole, start=TODAY, end=TODAY, draws=50).quantiles[0, 1]
    np.testing.assert_allclose(replayed_outlook[:2], vsir.outlook(as_it_was).quantiles[:2])
    replayed_chance = vsir.verdict_record(whole, start=TODAY, end=TODAY).chance[0]
    np.testing.assert_allclose(replayed_chance, vsir.estimate(as_it_was).status().p_growing)


@pytest.mark.parametrize(
    ("slowing", "first_date"), [(1, "2024-03-25"), (1.5, "2024-04-11")], ids=["steady", "3 weeks after a change"]
)
def test_weekends_changing_delays_and_small_regions(read, slowing, first_date):
    dataset = read(late_reports(12, 140, slowing=slowing).to_csv(index=False))
    scores = nowcasts.score(dataset, pd.date_range(first_date, periods=16, freq="2D").date, 1)
    assert scores.error < 0.3 * scores.uncorrected
    assert 0.88 < scores.coverage_95 < 0.995


def test_counts_that_get_revised_down(read):
    dates = pd.date_range("2024-01-01", periods=60)
    first_reports = pd.DataFrame({"date": dates, "report_date": dates, "new_cases": 120})
    revisions = pd.DataFrame({"date": dates, "report_date": dates + pd.Timedelta(days=3), "new_cases": -20})
    dataset = read(pd.concat([first_reports, revisions]).to_csv(index=False))
    last_day = vsir.nowcast(dataset.until(dates[-1])).summary().iloc[-1]
    assert last_day.reported == 120
    assert last_day["median"] == pytest.approx(100, abs=3)


def test_a_line_list_with_missing_onsets_and_a_report_before_its_onset(read):
    counts = reports_known_on(TODAY).query("region == 'R1'")
    cases = counts.loc[counts.index.repeat(counts.new_cases)]
    cases = cases.drop(columns="new_cases").rename(columns={"date": "onset_date"}).reset_index(drop=True)
    undamaged = vsir.nowcast(read(cases.to_csv(index=False)), sum=7).summary()

    cases.loc[::4, "onset_date"] = pd.NaT
    cases.loc[1, "report_date"] = pd.Timestamp("2023-12-30")
    dataset = read(cases.to_csv(index=False))
    assert dataset.confirmed[0, -1] == cases.onset_date.count()
    np.testing.assert_allclose(vsir.nowcast(dataset, sum=7).summary()["median"], undamaged["median"], rtol=0.1)
    assert "before their own date are taken as known on that date: 1" in " ".join(map(str, dataset.notes))


def version_of(day, cumulative):
    """The counts by date and region, as an export on that day would have them."""
    new = reports_known_on(day).pivot_table("new_cases", "date", "region", "sum")
    new = new.reindex(pd.date_range("2024-01-01", day, name="date")).fillna(0).astype(int)
    if cumulative:
        return new.cumsum().stack().rename("cumulative cases")
    return new.stack().rename("new cases")


@pytest.mark.parametrize("form", ["files", "column", "totals"])
def test_weekly_versions(tmp_path, form):
    export_days = pd.date_range("2024-02-07", TODAY, freq="7D")
    versions = {day: version_of(day, cumulative=form == "totals") for day in export_days}
    if form == "column":
        pd.concat(versions, names=["as_of"]).to_csv(tmp_path / "all.csv")
    else:
        for day, version in versions.items():
            version.to_csv(tmp_path / f"export_{day:%Y-%m-%d}.csv")
    dataset = vsir.load(tmp_path)

    between_versions = dataset.until(export_days[-3] + pd.Timedelta(days=2))
    cases_in_that_version = reports_known_on(export_days[-3]).query("region == 'R0'").new_cases.sum()
    assert np.nanmax(between_versions["R0"].confirmed) == cases_in_that_version

    last_week = vsir.nowcast(dataset, regions="R0", sum=7).summary().iloc[-1]
    final_cases = REPORTS.query("region == 'R0' and '2024-04-03' < date <= @TODAY").new_cases.sum()
    assert last_week.reported < 0.6 * final_cases
    assert last_week.low_95 < final_cases < last_week.high_95 < 1.4 * final_cases


def test_r_and_the_verdict_use_the_nowcast_and_its_uncertainty():
    known = vsir.load("dengue").until("2015-09-01")
    as_reported = vsir.estimate(known, regions="Tainan", incomplete=0, imports="local").status().iloc[0]
    assert as_reported.new_cases_7d == 1070
    assert as_reported.verdict != "growing"

    nowcast = vsir.estimate(known, regions="Tainan", incomplete="auto", imports="local").status().iloc[0]
    assert nowcast.new_cases_7d == pytest.approx(1910, rel=0.1)
    assert nowcast.verdict == "growing"
    assert nowcast.p_growing == vsir.outlook(known).select("Tainan").chance_of_rise()[0, 0]

    # Had the completed counts been reported, R would be the same and its interval narrower.
    completed = vsir.estimate(known, regions="Tainan").dataset
    as_if_reported = vsir.Dataset.from_arrays(["A"], completed.start, completed.confirmed)
    certain = vsir.estimate(as_if_reported, incomplete=0, disease="dengue").status().iloc[0]
    assert certain.r == pytest.approx(nowcast.r)
    assert nowcast.r_high - nowcast.r_low > 1.05 * (certain.r_high - certain.r_low)


def test_the_built_in_dengue():
    dengue = vsir.load("dengue")
    assert dengue.confirmed[:, -1].sum() == 107_119

    def tainan_totals(dataset, *dates):
        return dataset["Tainan"].confirmed[0, [dataset.index_of(date) for date in dates]]

    # The source has 22,776 rows for that year, of which one stands for two cases.
    assert np.diff(tainan_totals(dengue, "2014-12-31", "2015-12-31")).tolist() == [22_777]
    week_ends = ("2015-08-18", "2015-08-25", "2015-09-01")
    assert np.diff(tainan_totals(dengue, *week_ends)).tolist() == [1175, 1910]
    assert np.diff(tainan_totals(dengue.until("2015-09-01"), *week_ends)).tolist() == [1167, 1070]


def test_the_targets_on_real_data(reference):
    germany = nowcasts.germany()
    assert germany.wis <= 90
    assert 0.9 <= germany.coverage_95 <= 0.98

    puerto_rico = nowcasts.puerto_rico(every=35)
    assert puerto_rico.error <= 0.4 * puerto_rico.uncorrected
    assert 0.9 <= puerto_rico.coverage_95 <= 0.98


@pytest.mark.parametrize(
    ("form", "columns"),
    [
        ("summary", "region,date,reported,median,low_80,high_80,low_95,high_95"),
        ("quantiles", "region,date,quantile,value"),
    ],
)
def test_the_command(capsys, form, columns):
    with pytest.raises(SystemExit, match="0"):
        main(["nowcast", "dengue", "--as-of", "2015-09-01", "--region", "Tainan", "--sum", "7", "--format", form])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert ",".join(table.columns) == columns


def test_a_nowcast_needs_dates_of_report(china):
    with pytest.raises(vsir.InputError, match="when each case became known"):
        vsir.nowcast(china)
