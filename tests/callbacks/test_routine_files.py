"""Every kind of routine file goes through the pages as an upload."""

import json
import re
from pathlib import Path

import pytest

from layouts import PAGES
from layouts.controls import TABS

ROUTINE = Path(__file__).parent.parent / "reading" / "routine"
CASES = json.loads((ROUTINE / "expected.json").read_text(encoding="utf-8"))
# What no page may show: a command-line flag, or a value that is undefined.
NOT_FOR_A_PAGE = re.compile(r"(?<![\w-])--[a-z]|\bnan\b|\binf\b|\bNone\b|\bNaT\b")
FIRST_SCREENS = {"side-shown", "data-headline", "preview-chart", "overview-headline", "r-curves", "all-new-cases"}
FIRST_SCREENS |= {"compare-headline", "region-headline", "new-cases", "forecast-headline"}


def file_names(case):
    return [case["file"]] if isinstance(case["file"], str) else case["file"]


def upload(dashboard, name):
    """Upload the files of the case that has this one, and answer any question that it may raise."""
    (case,) = [case for case in CASES if name in file_names(case)]
    search = dashboard.upload(*((name, (ROUTINE / name).read_bytes()) for name in file_names(case)))
    flags = case.get("may_ask", [])
    for flag, value in zip(flags[::2], flags[1::2], strict=True):
        key, _, value = value.rpartition("=")
        dashboard.answer("columns" if key else flag.removeprefix("--"), value, key)
    return search


def check_words(shown):
    assert not NOT_FOR_A_PAGE.findall(shown.all_text()), shown.all_text()
    for name, props in shown.items():
        if name.endswith("-job") and not props["hidden"]:
            assert "inapplicable" in props["className"], shown.text(name.replace("-job", "-says"))


@pytest.mark.parametrize("name", [file_names(case)[0] for case in CASES])
def test_every_file_is_understood_and_answers_each_question(dashboard, name):
    shown = dashboard.open("overview", upload(dashboard, name), FIRST_SCREENS)
    check_words(shown)
    assert re.search(r": (Daily|Weekly|Monthly) (counts|shares|levels)", shown.text("data-headline"))
    for page in ("overview", "compare", "region", "forecast"):
        assert shown.text(f"{page}-headline").endswith(".")


@pytest.mark.parametrize(
    ("name", "parameters", "why_no_r"),
    [
        ("share-of-visits.csv", "&disease=influenza", "These values are shares"),
        ("wastewater.csv", "", "These values are levels"),
        ("months-as-excel-shows-them.csv", "", "These counts are monthly"),
        ("diseases-in-a-column.csv", "&disease=Mumps", "Mumps has no preset"),
    ],
)
def test_every_tab_and_slide_suits_data_without_r(dashboard, name, parameters, why_no_r):
    search = upload(dashboard, name) + parameters
    for page, layout in PAGES.items():
        shown = dashboard.open(page, search)
        for tab in TABS:
            if f"{page}-{tab}-panel" in list(layout()):
                shown |= dashboard.open(page, f"{search}&tab={tab}", list(layout()[f"{page}-{tab}-panel"]) or ["none"])
        check_words(shown)
        assert "COVID-19's durations" not in shown.all_text()
        assert "inferred from D" not in shown.all_text()
        if page == "overview":
            assert shown.text("curves-says").startswith(why_no_r)

    slides = [dashboard.open("present", f"{search}&slide={slide}", {"slide-title"}) for slide in range(3)]
    questions = [slide.text("slide-title").rpartition(" · ")[2] for slide in slides]
    assert questions == ["Is it growing?", "Where?", "What comes next?"]
    for slide in slides:
        check_words(slide)
        assert "D = " not in slide.all_text()
