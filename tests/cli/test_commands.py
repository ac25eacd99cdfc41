"""The `vsir` command: the columns that it writes, its agreement with the library, and its errors."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.cli import main
from vsir_core.settings import FORECAST_MODELS

HUBEI = ("china", "--as-of", "2020-02-19", "--region", "Hubei")


@pytest.mark.parametrize(
    ("arguments", "columns"),
    [
        ("read", "region,date,confirmed,recovered,deaths,filled,population"),
        ("estimate", "region,date,beta,gamma,r,r_low,r_high,recoveries_inferred"),
        ("estimate --method growth --ahead", "region,date,r,r_low,r_high"),
        (
            "status",
            "region,r,r_low,r_high,sign,days_below,turning_point,date,state,state_week_ago,r_week_ago,weekly_change_pct,"
            "doubling_days,halving_days,active,new_cases_7d,new_per_100k_7d,window,warning,reason,"
            "p_growing,growth_per_week_pct,growth_per_week_pct_low,growth_per_week_pct_high,cases_doubling_days,"
            "cases_halving_days,verdict,verdict_reason,verdict_from,recoveries_share",
        ),
        (
            "forecast --gamma 1/14",
            "region,scenario,peak_low,peak,peak_high,end_low,end,end_high,final_low,final,final_high,"
            "no_new_low,no_new,no_new_high,gamma,note",
        ),
        (
            "forecast --format hub",
            "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value",
        ),
        (
            "forecast --model outlook",
            "region,horizon,target_end_date,median,low_80,high_80,low_95,high_95,last_week,chance_of_rise,note",
        ),
        ("backtest --score verdict", "n,right,wrong,undecided"),
        ("backtest --score chance", "chance_from,chance_to,n,mean_chance,share_rose"),
        ("forecast --format active", "region,scenario,date,active_low,active,active_high"),
        ("forecast --model outlook --format active", "region,scenario,date,active_low,active,active_high"),
        ("backtest", "model,horizon,n,relative_wis,relative_log_wis,coverage_50,coverage_95"),
        (
            "scenario --factor 0.5",
            "region,date,outbreak_day,observed_cases,unchanged_cases,cases,cases_low,cases_high,observed_deaths,"
            "unchanged_deaths,deaths,deaths_low,deaths_high,observed_active,unchanged_active,active,active_low,active_high,note",
        ),
    ],
)
def test_released_columns(run, arguments, columns):
    table = run(*arguments.split(), *HUBEI).table
    assert len(table) > 0
    assert ",".join(table.columns).startswith(columns)


def test_numbers_have_full_precision_and_notes_go_to_stderr(run, china):
    table, stderr = run("estimate", *HUBEI, "-D", 10.5, "-w", 7, "--interval", "published")
    hubei = china.until("2020-02-19")["Hubei"]
    expected = vsir.estimate(hubei, duration=10.5, window=7, interval="published").to_df()
    np.testing.assert_array_equal(table[["r", "r_high"]], expected[["r", "r_high"]])
    assert "spike of 2020-02-12" in stderr


@pytest.mark.parametrize("model", FORECAST_MODELS)
def test_the_hub_format(run, model):
    horizons = 4
    quantile_levels = 23
    table = run("forecast", *HUBEI, "--model", model, "--format", "hub").table
    assert len(table) == horizons * quantile_levels
    first_of_second_horizon = table.iloc[quantile_levels, :7].tolist()
    assert first_of_second_horizon == ["2020-02-19", "wk inc cases", 2, "2020-03-04", "Hubei", "quantile", 0.01]

    # Asking for another region as well must not change Hubei's forecast.
    with_anhui = run("forecast", *HUBEI, "--region", "Anhui", "--model", model, "--format", "hub").table
    assert with_anhui.query("location == 'Hubei'").value.tolist() == table.value.tolist()


def test_what_read_writes_reads_back_the_same(run, tmp_path):
    source = tmp_path / "in.csv"
    # A spreadsheet would take this region's name for a formula.
    source.write_text("region,week,new cases\n=1+1,2020-W01,50\n=1+1,2020-W02,80\n=1+1,2020-W03,60\n")
    expected = vsir.estimate(vsir.load(source)).to_df()
    for name in ("out.csv", "out.xlsx"):
        run("read", source, "-o", tmp_path / name)
        from_copy = vsir.estimate(vsir.load(tmp_path / name)).to_df()
        pd.testing.assert_frame_equal(expected, from_copy)


def test_status_and_forecast_give_the_same_chance(run):
    status = run("status", *HUBEI).table
    outlook = run("forecast", *HUBEI, "--model", "outlook").table
    assert status.p_growing.item() == outlook.chance_of_rise[0]


def test_a_terminal_gets_a_short_table_in_which_names_stay_text(capsys, monkeypatch, tmp_path):
    markup = "[red]"
    clear_screen = "\x1b[2J"
    lines = ["region,date,confirmed"]
    for number in range(50):
        for day in range(1, 29):
            confirmed = day**2 * (number + 1)
            lines.append(f"{markup}{clear_screen}{number},2020-01-{day:02},{confirmed}")
    source = tmp_path / "in.csv"
    source.write_text("\n".join(lines))

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(SystemExit):
        main(["status", str(source)])

    stdout, stderr = capsys.readouterr()
    assert "cases in the week to 28 Jan 2020" in stdout
    assert markup in stdout
    assert clear_screen not in stdout
    assert "15 more regions are not shown" in stdout
    assert "assumes COVID-19's durations" in stderr


def test_a_spike_is_spread_on_request(run):
    shandong = ("china", "--region", "Shandong", "--on", "2020-02-18")
    as_reported = run("status", *shandong).table
    spread = run("status", *shandong, "--spike", "Shandong:2020-02-20").table
    assert spread.r.item() > 3 * as_reported.r.item()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("estimate nowhere.csv", "no such file"),
        ("estimate china -w 2", "from 3 to 60"),
        ("estimate china -D nan", "from 1 to 60"),
        ("estimate china --method magic", "Choose from vsir, poisson"),
        ("estimate china --as-of 1999-01-01", "before the data"),
        ("estimate china --as-of yesterday", "Write it as 2020-02-19"),
        ("estimate china --spike Hubei", "REGION:DATE"),
        ("estimate china -o out.txt", "must end in"),
        ("estimate china -o /no/such/folder/out.csv", "cannot be written"),
        ("status china --verdict magic", "Choose from cases, r"),
        ("status china --recoveries magic", "Choose from auto, reported, duration"),
        ("status china --on 2021-01-01", "outside the data"),
        ("forecast china --gamma 7", "daily rate"),
        ("forecast china --model magic", "Choose from vsir, outlook, baseline"),
        ("backtest china --as-of 2020-01-30", "no forecast to score"),
        ("scenario china --kind response", "--reference"),
        ("read china --column when=Day", "no column role"),
        ("status china --disease measels", "measles"),
        ("serve china --group 65+", "not split by age"),
        ("serve --port 99999", "from 0 to 65535"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, monkeypatch, tmp_path, arguments, message):
    monkeypatch.setenv("VSIR_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("VSIR_PORT", "0")
    table, stderr = run(*arguments.split(), code=2)
    assert table is None
    assert message in stderr.splitlines()[-1]


def test_the_source_is_never_overwritten(run, tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("date,confirmed\n2020-01-01,1\n2020-01-02,2\n")
    assert "would be overwritten" in run("estimate", source, "-o", source, code=2).stderr


def test_a_report_as_a_page_and_as_a_workbook(run, tmp_path):
    page = tmp_path / "briefing.html"
    run("report", *HUBEI, "-o", page)
    assert "COVID-19, Hubei: " in page.read_text()

    workbook = tmp_path / "briefing.xlsx"
    run("report", *HUBEI, "-o", workbook)
    status_sheet = pd.read_excel(workbook, "Regions", engine="openpyxl")
    status = run("status", *HUBEI).table
    assert status_sheet["R"].item() == pytest.approx(status.r.item())


def test_help_imports_no_numerics():
    script = "import sys, vsir_core.cli; sys.exit(bool({'numpy', 'pandas', 'dash'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_status_of_a_built_in_loads_no_reader_and_no_writer_of_hand_outs():
    script = """
import contextlib, sys, vsir_core.cli
with contextlib.suppress(SystemExit):
    vsir_core.cli.main(["status", "china"])
unused = {"vsir_core.reading.reader", "python_calamine", "jinja2", "pptx", "xlsxwriter", "shapely", "scipy.stats"}
sys.exit(", ".join(unused & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr.splitlines()[-1]


def test_the_status_of_a_large_dataset_is_the_same_in_batches(china, monkeypatch):
    at_once = vsir.status(china)
    monkeypatch.setattr("vsir_core.api.every_disease._MAX_REGION_DAYS_AT_ONCE", 0)
    monkeypatch.setattr("vsir_core.api.every_disease._REGION_DAYS_IN_A_BATCH", 1500)
    pd.testing.assert_frame_equal(vsir.status(china), at_once)
