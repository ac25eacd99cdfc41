"""Figures, sentences and hand-outs for weeks, months, shares and levels, and what they say of the whole."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation

import vsir_core as vsir
from tests.reports.test_hand_outs import charts_of, words_of
from tests.reports.test_sentences import situation_of
from vsir_core.datasets.versions import periods_from_versions
from vsir_core.datasets.views import periods_of, view
from vsir_core.figures.chart import MS_PER_DAY
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.outlook import weekly_fan
from vsir_core.figures.output import last_days_only
from vsir_core.figures.r_curves import r_curves
from vsir_core.figures.region_panels import new_cases_panel
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.reports import text_tables
from vsir_core.reports.words import about_a_region, about_changes, about_forecasts, headlines

RISING = [60, 61, 59, 60, 62, 60, 61, 85, 120, 170, 240, 335]
LEVEL = [100, 101, 99, 100, 102, 100, 99, 101, 100, 102, 99, 100]


def table(by_region, step="7D", header="cases", **constants):
    """A long table whose periods end on 31 December 2024."""
    frames = []
    for region, values in by_region.items():
        ends = pd.date_range(end="2024-12-31", periods=len(values), freq=step)
        frames.append(pd.DataFrame({"period ending": ends, "region": region, **constants, header: values}))
    return pd.concat(frames).to_csv(index=False).encode()


@pytest.fixture
def months(read):
    return read(table({"Coast": LEVEL}, step="ME"), counts="new")


@pytest.fixture
def shares(read):
    by_region = {"Coast": np.array(RISING) / 100, "Hills": np.array(LEVEL) / 50}
    return read(table(by_region, header="percent positive"), "tests.csv", measure="share")


def test_a_month_is_a_bar_as_wide_as_the_month_with_its_own_count(months):
    for chart in (epidemic_curve(months), new_cases_panel(vsir.estimate(months), "Coast", log=False)):
        bars = chart.data[0]
        assert list(bars["y"]) == LEVEL
        assert list(bars["width"][:3] / MS_PER_DAY) == pytest.approx([0.9 * 31, 0.9 * 29, 0.9 * 31])
        assert chart.layout["yaxis"]["title"]["text"] == "New cases a month"
    last_bars = last_days_only(chart, months.end, days=61).data[0]
    assert list(last_bars["width"] / MS_PER_DAY) == pytest.approx([0.9 * 30, 0.9 * 31])


def test_the_outlook_of_months_is_told_and_drawn_in_months(months):
    outlook = vsir.outlook(months)
    numbers = weekly_fan(outlook, "Coast").table().set_index("series")
    assert list(numbers.loc["Outlook", "date"]) == ["2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30"]
    assert list(numbers.loc["Observed", "value"]) == LEVEL
    assert about_forecasts.next_period(outlook, situation_of(months).whole).startswith("Next month in Coast: about 100")


def test_shares_are_lines_and_are_never_added_up(shares):
    chart = epidemic_curve(shares)
    assert {trace["name"]: trace["y"][-1] for trace in chart.data} == pytest.approx({"Coast": 3.35, "Hills": 2})
    assert chart.layout["yaxis"]["title"]["text"] == "Share (%)"
    assert headlines.headline(situation_of(shares)) == (
        "The share: between 2% in Hills and 3.35% in Coast, in the week to 31 Dec 2024. "
        "The share is growing in 1 of 2 regions (Coast)."
    )


def test_a_hand_out_leaves_out_what_does_not_apply(shares):
    briefing = vsir.report(shares)
    page = briefing.html().decode().partition("<script>")[0]
    deck = Presentation(io.BytesIO(briefing.slides()))
    for text in (page, " ".join(map(words_of, deck.slides))):
        assert "weekly shares in percent" in text
        assert not any(words in text for words in ("cases", "Reproduction", "R (95%", "vSIR", "COVID"))
    assert len(charts_of(deck)) == 3
    assert "Scenario" not in openpyxl.load_workbook(io.BytesIO(briefing.workbook())).sheetnames


def test_the_whole_comes_first_and_a_filter_is_disclosed(read):
    confirmed = table({"Ash": RISING, "Elm": LEVEL}, disease="Measles", status="confirmed")
    discarded = table({"Ash": LEVEL, "Elm": LEVEL}, disease="Measles", status="discarded").partition(b"\n")[2]
    briefing = vsir.report(read(confirmed + discarded, where={"status": "confirmed"}, counts="new"), draws=50)
    assert briefing.lead[0].startswith("Measles, both regions: 435 cases in the week to 31 Dec 2024, up from 339.")
    assert briefing.lead[0].endswith("New cases are growing in 1 of 2 regions (Ash).")
    assert text_tables.status_rows(briefing.situation)[1][:4] == ["Ash", "▲ growing", "335", "240"]

    subject = "Measles · weekly cases · 9 Oct 2024 to 31 Dec 2024 · only rows where “status” is “confirmed”"
    assert subject in briefing.html().decode()
    assert all(subject in words_of(slide) for slide in Presentation(io.BytesIO(briefing.slides())).slides)
    summary = openpyxl.load_workbook(io.BytesIO(briefing.workbook()))["Summary"]
    assert subject in [cell.value for cell in summary["A"]]


def test_the_scenario_is_briefed_only_where_its_assumptions_hold(china):
    rising, falling = (vsir.report(china.until(day), regions="Hubei", draws=50) for day in ("2020-02-03", "2020-02-19"))
    assert b"If the decline continues" in falling.html()
    assert b"If the decline continues" not in rising.html()
    assert "Cases are rising" in rising.scenario.summary()["note"].item()


def test_a_withheld_r_is_neither_written_nor_drawn(read):
    dataset = read(table({"Ash": [*LEVEL, 40, 12, 3, 2, 3, 2, 3, 6]}), counts="new")
    estimates = vsir.estimate(dataset)
    assert np.isfinite(estimates.status()["r"].item())
    assert np.isnan(r_curves(estimates, ["Ash"]).data[-1]["y"][-1])
    situation = situation_of(dataset)
    assert "Too few cases for an R" in about_a_region.region_detail(situation, "Ash")
    assert "withheld" in text_tables.status_rows(situation)[1]


def test_few_cases_are_not_green():
    red, green, blue = bytes.fromhex(VERDICT_STYLES["few cases"].fill[1:])
    assert green <= max(red, blue)


def test_a_newer_version_says_how_the_verdicts_changed(read):
    newer = read(table({"Ash": RISING, "Birch": RISING, "Elm": LEVEL}), counts="new")
    older = newer.until("2024-11-26")
    combined = view(periods_from_versions([(version.end, periods_of(version)) for version in (older, newer)]))
    assert about_changes.verdict_changes(situation_of(combined)) == (
        "Since the version of 26 Nov 2024: 2 regions are growing or likely growing, up from 0; "
        "Ash and Birch are now growing."
    )
