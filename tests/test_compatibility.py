"""What has been released. Later versions may add to these lists, and may never take from them."""

import dataclasses
import inspect
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import vsir_core as vsir
from callbacks.downloads import FILES
from callbacks.view import PARAMETERS
from layouts import PAGES
from vsir_core.cli import app
from vsir_core.datasets.choices import CHOICE_VALUES, ROLES, Choices
from vsir_core.serving.config import VARIABLES

SIGNATURES = {
    "load": "sources flows map pairs disease group within places choices",
    "load_periods": "sources progress choices",
    "view": "periods disease group within places",
    "status": "data settings regions on disease group within places options",
    "alerts": "data since false_alarms exclude threshold regions disease group within places",
    "estimate": "dataset settings regions options",
    "verdict_record": "dataset settings regions start end every options",
    "forecast": "dataset settings gamma total options",
    "outlook": "dataset incomplete",
    "nowcast": "dataset regions sum",
    "season": "dataset",
    "esir": "dataset settings regions modifier options",
    "hub_submission": "forecast hub target horizon_zero task_ids",
    "weekly_forecast": "dataset model settings regions gamma options",
    "backtest": "dataset settings regions start end every workers progress options",
    "scenario": "dataset what_if settings regions options",
    "report": "dataset settings regions gamma title organisation remarks events map_of disease group within places "
    "false_alarms exclude threshold signals template suppress options",
    "Settings": "method duration window smoothing interval draws seed si_mean si_sd alpha ratio knots onset "
    "disease duration_range si_mean_sd recoveries verdict incomplete imports",
    "WhatIf": "kind reference day floor factor since ahead threshold starts",
}
MEMBERS = {
    "Dataset": "from_arrays select until spread unspread largest find to_df dates end days __getitem__ "
    "subject unit values out_of withheld period_ends report_days is_unfinished ranges",
    "Periods": "to_df set_aside_df until disease_names start end name notes",
    "Alerts": "to_df events unreported carriers history checked expected_by_chance suggested_thresholds notes date",
    "Estimates": "to_df status declines projection plot reasons notes __getitem__ r_withheld why_withheld",
    "Forecast": "summary to_df plot failed_assumptions",
    "WeeklyForecast": "summary to_hub select chance_of_rise last_week unit measure origin target_ends last_period_end",
    "Nowcast": "summary to_quantiles select",
    "Season": "summary record forecast",
    "Esir": "summary parameters to_df weekly",
    "Backtest": "scores observed",
    "VerdictRecord": "scores calibration observed",
    "Scenario": "summary to_df plot",
    "InputError": "args",
    "QuestionError": "args assuming",
    "Settings": "given is_chosen",
}
READING = "--column --counts --date-order --sheet --where --duplicates --absent --decimal --encoding --rename"
READING += " --weeks --dated --year --rows --measure"
SUBJECT = "--disease --group --within --places"
DATA = f"{READING} {SUBJECT} --as-of --spike --flows --map --pair --region -o --output"
MODEL = f"""{DATA} --method -D --duration -w --window --smoothing --interval --draws --seed
--si-mean --si-sd --alpha --ratio --knots --onset --disease --duration-range --si-mean-sd --recoveries --verdict
--incomplete --imports"""
OPTIONS = {
    "serve": f"{READING} {SUBJECT} --host --port --workers --flows --map --pair",
    "worker": "--processes",
    "read": f"{DATA} --format",
    "nowcast": f"{DATA} --sum --format",
    "estimate": f"{MODEL} --details --ahead",
    "status": f"{MODEL} --on",
    "forecast": f"{MODEL} --model --gamma --format --total --hub --target --modifier --horizon-zero --task-id",
    "alerts": f"{DATA} --since --false-alarms --exclude --threshold",
    "backtest": f"{MODEL} --top --start --end --every --pool --workers --score",
    "scenario": f"{MODEL} --kind --reference --day --floor --factor --since --ahead --threshold --start --daily",
    "report": f"{MODEL} --gamma --title --organisation --remarks --event --map-of --false-alarms --exclude --threshold "
    "--template --suppress",
}
COLUMN_ROLES = "date region confirmed recovered deaths imported population reported within disease group out_of"
READ_COLUMNS = {
    "totals": "region,date,confirmed,recovered,deaths",
    "periods": "disease,region,within,group,start,end,measure,value,out_of",
    "set-aside": "file,row,reason",
}
STATUS_OF_PERIODS = """disease last_period previous_period p_rising_trend period_start period_end measure period
growth_per_period_pct growth_per_period_pct_low growth_per_period_pct_high artefact r_withheld"""
STATUS_OF_LEVELS = "level usual_low usual_high times_usual season_start intensity"
ALERT_COLUMNS = """disease region group date observed expected threshold alert within usual_low usual_high basis is_new
surprise level usual times_usual start measure reported backlog"""
LINK = """data region as_of focus date versus versus_date spike onset reference change_date D w method draws interval
smoothing seed si_mean si_sd alpha ratio knots gamma scale span scope project vary scenario factor recovery follow_day
ahead threshold slide disease verdict recoveries duration_range si_mean_sd incomplete tab modifier map
event title organisation remarks imports group within places false_alarms exclude fixed signal shapes pair
compare by per suppress"""
SERVER = "HOST PORT WORKERS SERVER SOURCES DATA_DIR REDIS_URL PASSWORD READ_ONLY MAX_STORE_MB MAX_CACHE_MB "
SERVER += "BASE_PATH TRUSTED_HOSTS PROXIES QUEUE_URL JOB_PROCESSES TEMPLATE"

TABLES = """status r-curves active-curves tiles intervals heat-map r-multiples gamma-multiples peaks active removed
reproduction new-cases beta gamma ratio contact sensitivity every-method outlook outlook-active fans record
would-be-cases would-be-deaths would-be-active scenario-regions aligned preview-chart slide epidemic-curve
all-new-cases delays past-nowcasts season esir-modifier esir-active esir-removed map alerts signal-chart
side-by-side stacked-curve pyramid"""
SHEETS = {
    "Summary": "summary",
    "Status": """region r r_low r_high sign days_below turning_point date state state_week_ago r_week_ago
    weekly_change_pct doubling_days halving_days active new_cases_7d new_per_100k_7d window warning reason p_growing
    growth_per_week_pct growth_per_week_pct_low growth_per_week_pct_high cases_doubling_days cases_halving_days verdict
    verdict_reason verdict_from recoveries_share expected_late_7d""",
    "Outlook": "region horizon target_end_date median low_80 high_80 low_95 high_95 last_week chance_of_rise note",
    "Scenario": """region scenario peak_low peak peak_high end_low end end_high final_low final final_high no_new_low
    no_new no_new_high gamma note""",
    "Track record": "model horizon n relative_wis relative_log_wis coverage_50 coverage_95",
    "Verdict record": "chance_from chance_to n mean_chance share_rose",
    "Estimates": "region date beta gamma r r_low r_high recoveries_inferred",
    "Data warnings": "region warning",
    "About": "item value",
    "Regions": "Disease Region Verdict",
    "Forecast": "Region",
    "If the decline continues": "Region",
    "Past forecasts": "Model",
    "Past verdicts": "",
    "R by day": "Region Date R",
}
STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", SIGNATURES)
def test_python_signatures(name):
    released = SIGNATURES[name].split()
    assert [
        parameter for parameter in inspect.signature(getattr(vsir, name)).parameters if parameter in released
    ] == released


@pytest.mark.parametrize("name", MEMBERS)
def test_python_classes(name):
    public_class = getattr(vsir, name)
    fields = dataclasses.fields(public_class) if dataclasses.is_dataclass(public_class) else ()
    assert set(MEMBERS[name].split()) <= {*dir(public_class), *(field.name for field in fields)}


@pytest.mark.parametrize("command", OPTIONS)
def test_command_options(command):
    present = {flag for parameter in get_command(app).commands[command].params for flag in parameter.opts}
    assert set(OPTIONS[command].split()) <= present


@pytest.mark.parametrize("table_format", READ_COLUMNS)
def test_the_columns_that_read_writes(table_format, tmp_path):
    source, written = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_text("date,confirmed\n2020-01-01,1\n2020-01-02,3\n")
    app(["read", str(source), "--format", table_format, "-o", str(written)], standalone_mode=False)
    assert written.read_text().startswith(READ_COLUMNS[table_format])


def test_roles_measures_and_the_status_of_periods(china):
    assert set(COLUMN_ROLES.split()) <= set(ROLES)
    assert {"count", "share", "level"} <= set(CHOICE_VALUES["measure"])
    columns = vsir.status(china["Hubei"]).columns.tolist()
    released = STATUS_OF_PERIODS.split()
    assert columns[columns.index("expected_late_7d") + 1 :][: len(released)] == released
    assert {*STATUS_OF_LEVELS.split(), "r_conflict"} <= set(columns)


def test_the_columns_of_alerts(china):
    released = ALERT_COLUMNS.split()
    assert vsir.alerts(china["Hubei"]).to_df().columns.tolist()[: len(released)] == released


def test_the_sheets_of_the_workbook(china):
    content = vsir.report(china.until("2020-02-19"), draws=20).workbook()
    book = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")
    for title, columns in SHEETS.items():
        released = columns.split()
        assert book[title].columns.tolist()[: len(released)] == released, title


def test_links_variables_and_choices(visit):
    assert set(LINK.split()) <= set(PARAMETERS)
    assert {f"VSIR_{name}" for name in SERVER.split()} <= set(VARIABLES)
    assert {flag[2:].replace("-", "_") for flag in READING.replace("--column", "--columns").split()} <= set(
        vars(Choices())
    )
    pages = ["overview", "compare", "region", "forecast", "scenarios", "data", "methods", "present", "signals"]
    assert set(pages) <= set(PAGES)
    assert {"briefing.html", "workbook.xlsx", "slides.pptx", *(f"{name}.csv" for name in TABLES.split())} <= set(FILES)
    assert set(visit().upload(b"date,confirmed\n2020-01-01,1\n").json) >= {"id", "view_id"}


def test_the_whole_table_and_the_rows_set_aside_can_be_downloaded(visit):
    visitor = visit()
    assert ",".join(visitor.table("periods", "data=routine").columns).startswith("disease,region,within,group")
    assert list(visitor.table("set-aside", "data=routine").columns) == ["file", "row", "reason"]


def test_an_upload_stored_in_format_1(visit, tmp_path):
    shutil.copytree(STORED / "format-1", tmp_path / "data" / "uploads")
    owner, viewer, visitor = "0123456789abcdef0123456789abcdef", "09c08437f05bc39328e77f1794b9252b", visit()
    for link in (owner, viewer):
        assert visitor.table("status", f"data={link}").region.sort_values().tolist() == ["Nord", "Süd"]
        cases = visitor.table("new-cases", f"data={link}&focus=Süd").query("series == 'New cases'")
        assert (cases.date.iloc[-1], cases.value.tolist()) == (
            "2021-03-10",
            pytest.approx([5, 6, 7, 8, 9, 10, 11, 12, 5]),
        )

    # Its id keeps the right to edit, a spike sent without a state is still switched, and nothing else is lost.
    assert visitor.send("PATCH", f"data={owner}", json={"spike": "Süd:2021-03-09"}).status_code == 200
    before, after = (
        json.loads((home / owner / "upload.json").read_text())
        for home in (STORED / "format-1", tmp_path / "data" / "uploads")
    )
    assert (after["files"], after["spikes"]) == (before["files"], [])
    assert after["choices"].items() >= before["choices"].items()


def test_an_upload_stored_in_format_2(visit, tmp_path):
    shutil.copytree(STORED / "format-2", tmp_path / "data" / "uploads")
    view = visit().results("data=e1fa109b5aa73a82e7932ac33460a6ec").view
    assert (view.whole.regions, view.settings.duration) == (("North",), 23)
    assert view.whole.confirmed.tolist() == [[3, 8, 12, 42]]
    assert [(region, str(day)) for region, day in view.whole.spikes] == [("North", "2025-03-04")]


def test_versions_travel_and_a_map_stored_in_format_2(visit, tmp_path):
    shutil.copytree(STORED / "format-2", tmp_path / "data" / "uploads")
    whole = visit().results("data=00112233445566778899aabbccddeeff").view.whole
    assert whole.confirmed.tolist() == [[5, 11, 18, 26], [1, 2, 4, 7]]
    assert [(shape.name, shape.region) for shape in whole.shapes.shapes] == [("North", "North"), ("Sud", "South")]
    assert whole.flows is not None


def test_a_script_without_a_main_guard_can_serve_uploads(tmp_path):
    (script := tmp_path / "script.py").write_text(
        """
import io
from app import server
client, file = server.test_client(), (io.BytesIO(b"region,date,confirmed\\nOslo,2020-01-01,1"), "cases.csv")
upload = client.post("/uploads", data={"files": file}, headers={"X-Requested-With": "vsir"}).json
print(client.get(f"/download/status.csv?data={upload['id']}").text)
"""
    )
    variables = os.environ | {"VSIR_DATA_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=variables, check=True)
    assert (done.stdout.count("Oslo"), "Traceback" in done.stderr) == (1, False)


def test_the_library_reads_as_designed():
    china = vsir.load("china").until("2020-02-19")
    estimates = vsir.estimate(china, duration=14, window=5)
    assert len(estimates.status()) == 34
    assert [trace.name for trace in estimates.plot(["Hubei", "Guangdong"]).data][2:] == ["Hubei", "Guangdong"]
    forecast = vsir.forecast(china["Hubei"], gamma=0.1)
    assert forecast.summary().scenario.item() == "0.1"
    assert forecast.plot().data[1].name == "γ = 0.1"
    assert vsir.scenario(china["Hubei"]).plot().data[-1].name == "Scenario"


def test_the_columns_that_withheld_counts_add():
    briefing = vsir.report(vsir.load_periods("routine"), disease="Measles", draws=20, suppress=5)
    ends = [f"{count}_{end}" for count in ("last_period", "previous_period") for end in ("low", "high")]
    sheet = pd.read_excel(io.BytesIO(briefing.workbook()), sheet_name="Status", engine="openpyxl")
    assert set(ends) <= set(sheet)
    assert {"reported_low", "reported_high"} <= set(briefing.signals.table)
