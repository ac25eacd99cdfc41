"""A doubt carries its question as data, and each option that it offers leads on."""

import io
import pickle
import re
from dataclasses import fields

import openpyxl
import pytest

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.reading.cells.dates import DateOrderError
from vsir_core.reading.layouts.table import NoTableError

FLAG = re.compile("--[a-z]")


def daily(header, *rows, days=12):
    """Each row once a day, with {d} the date, {n} a rising count and {z} one that zigzags."""
    fills = [{"d": f"2020-03-{day:02}", "n": day * day, "z": 50 + day % 2 * 40} for day in range(1, days + 1)]
    return "\n".join([header, *(row.format(**fill) for fill in fills for row in rows)]) + "\n"


def two_sheets():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Revised")):
        for line in PLAIN.splitlines():
            sheet.append(line.split(","))
    book.save(content)
    return content.getvalue()


PLAIN = daily("region,date,confirmed", "A,{d},{n}")
ACCENTED = PLAIN.replace("A,", "Aragón,").encode("cp1252")
DAY_OR_MONTH = "date,confirmed\n03/04/2020,1\n04/04/2020,2"
NO_DATES = "region,confirmed\nA,1\nB,2"
# A file, the choices made, and the choices that the question is about.
DOUBTS = {
    "date order": (DAY_OR_MONTH, {}, "date_order"),
    "wrong order": ("region,13/03/2020,14/03/2020\nA,1,2", {"date_order": "mdy"}, "date_order"),
    "mixed orders": ("region,13/03/2020,14/03/2020,03/15/2020\nA,1,2,3", {}, ""),
    "two dates": ("date,day,confirmed\n2020-03-01,2020-03-02,1\n2020-03-02,2020-03-05,2", {}, "columns"),
    "no dates": (NO_DATES, {}, ""),
    "two counts": (daily("date,confirmed,confirmed cases", "{d},{n},{z}"), {}, "columns"),
    "two values": (daily("date,measure,value,count", "{d},confirmed,{n},1{n}", "{d},deaths,1,2"), {}, "columns"),
    "no cases": (daily("date,active cases,tests", "{d},{n},{n}0"), {}, "columns"),
    "only deaths": (daily("date,deaths", "{d},{n}"), {}, "columns"),
    "blank cases": (daily("date,confirmed,deaths", "{d},,{n}"), {"columns": {"confirmed": "confirmed"}}, "columns"),
    "rates": (daily("date,confirmed", "{d},{n}.5"), {}, "measure columns"),
    "rates in rows": (daily("date,measure,value", "{d},confirmed,{n}.5", "{d},deaths,1"), {}, "measure columns"),
    "title": ("Active cases\n" + daily("date,cases", "{d},{n}"), {}, "counts measure"),
    "kind": (daily("date,cases", "{d},{n}", days=3), {}, "counts"),
    "falling total": (daily("date,total cases,ill", "{d},{z},{n}"), {}, "counts columns"),
    "decimal": ("date,confirmed\n2020-03-01,1.234\n2020-03-02,2.345", {}, "decimal"),
    "parts": (
        daily("region,date,{k},confirmed", "A,{d},x,{n}", "A,{d},y,1{n}"),
        {},
        "where duplicates columns columns columns rows",
    ),
    "repeats": (daily("date,confirmed", "{d},{n}", "{d},1{n}"), {}, "duplicates rows"),
    "two regions": (daily("state,city,date,confirmed", "A,x,{d},{n}", "A,x,{d},1", "B,y,{d},{n}"), {}, "columns"),
    "too long": ("date,confirmed\n1020-03-01,1\n2020-03-02,2", {}, "where"),
    "sheets": (two_sheets(), {}, "sheet"),
    "wrong encoding": (ACCENTED, {"encoding": "utf-8"}, "encoding"),
    "wide encoding": (PLAIN.encode("utf-16"), {"encoding": "utf-8"}, "encoding"),
    "unknown encoding": (PLAIN, {"encoding": "runes"}, "encoding"),
    "unknown sheet": (two_sheets(), {"sheet": "Third"}, "sheet"),
    "unknown date": (PLAIN, {"columns": {"date": "when"}}, "columns"),
    "unknown region": (PLAIN, {"columns": {"region": "place"}}, "columns"),
    "unknown count": (PLAIN, {"columns": {"deaths": "dead"}}, "columns"),
    "unknown filter": (PLAIN, {"where": {"age": "0"}}, "where"),
    "unknown value": (PLAIN, {"where": {"region": "B"}}, "where"),
    "unknown rename": (PLAIN, {"rename": {"B": "A"}}, "rename"),
}
NOTES = {
    "encoding": ACCENTED,
    "absent": "date,new cases\n2020-03-01,2\n2020-03-02,1\n2020-03-03,3\n2020-03-05,1",
    "rename": daily("region,date,confirmed", "Bavaria,{d},{n}") + "Bavarai,2020-03-13,200",
    "columns": daily("date,confirmed,later", "{d},{n},{n}") + "2020-03-25,,200",
}


def refusal(read, content, **choices):
    with pytest.raises(QuestionError) as raised:
        read(content, **choices)
    return raised.value


def answers(question, choices):
    for remedy in question.remedies:
        for option in remedy.options:
            yield choices | {remedy.choice: {remedy.key: option} if remedy.key else option}


@pytest.mark.parametrize(("content", "choices", "about"), DOUBTS.values(), ids=DOUBTS)
def test_a_refusal_asks_without_flags_and_its_options_lead_on(read, content, choices, about):
    error = refusal(read, content, **choices)
    question = error.question
    assert [remedy.choice for remedy in question.remedies] == about.split()
    assert set(about.split()) <= {known.name for known in fields(Choices)}
    assert not FLAG.search(question.text)
    assert question.text.startswith("cases.csv: ") and str(error).startswith("cases.csv: ")

    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.question) == (type(error), str(error), question)

    for answer in answers(question, choices):
        try:
            read(content, **answer)
        except ValueError as further:
            assert getattr(further, "question", None) != question, answer


@pytest.mark.parametrize("choice", NOTES)
def test_a_note_that_names_a_flag_has_a_question(read, choice):
    notes = read(NOTES[choice]).notes
    (note,) = [note for note in notes if FLAG.search(note.text)]
    assert [remedy.choice for remedy in note.question.remedies] == [choice]
    assert not any(FLAG.search(note.plain) for note in notes)
    for answer in answers(note.question, {}):
        assert note not in read(NOTES[choice], **answer).notes


def test_a_note_without_a_question_is_plain_already():
    assert Note("A", "gap", "No report.").plain == "No report."


def test_errors_keep_their_kind_and_their_flags(read):
    assert isinstance(refusal(read, DAY_OR_MONTH), DateOrderError)
    assert isinstance(refusal(read, NO_DATES), NoTableError)
    error = refusal(read, DOUBTS["parts"][0])
    assert str(error) == (
        'cases.csv: rows of one region and date differ in "{k}" (x, y). Keep one kind with '
        '--where "{k}=VALUE", add them up with --duplicates sum, or see --column region=HEADER, '
        "--column disease=HEADER, --column group=HEADER and --rows cases."
    )
    assert error.question.remedies[0] == Remedy("where", "{k}", ("x", "y"))


def test_the_column_of_values_can_be_chosen_when_the_measure_is_in_rows(read):
    assert read(DOUBTS["two values"][0], columns={"confirmed": "count"}).confirmed[0, -1] == 1144


def test_a_file_named_for_deaths_asks_for_the_deaths(read):
    error = refusal(read, daily("date,value,count", "{d},{n},{z}"), name="deaths.csv")
    assert error.question.remedies == (Remedy("columns", "deaths", ("value", "count")),)
