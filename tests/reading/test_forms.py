"""A random dataset in a random form reads back equal, and arbitrary bytes never crash the reader."""

import csv
import io
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import vsir_core as vsir

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)
WESTERN = ["NA", "São Tomé", "Île-de-France", "Baden-Württemberg", "Bonaire, Saba", "O'Higgins", "New York", "Aragón"]
HEADERS = [
    ("Region", "Date", "Cumulative cases", "New cases", "Total deaths", "New deaths"),
    ("Provincia", "Fecha", "Casos acumulados", "Casos nuevos", "Fallecidos acumulados", "Fallecidos nuevos"),
    ("Estado", "Data", "casosAcumulado", "casosNovos", "Óbitos acumulados", "Óbitos novos"),
    ("Département", "Jour", "Cas cumulés", "Nouveaux cas", "Décès cumulés", "Nouveaux décès"),
    ("Bundesland", "Meldedatum", "Fälle kumuliert", "Neue Fälle", "Todesfälle kumuliert", "Neue Todesfälle"),
    ("Regione", "Giorno", "Casi totali", "Nuovi casi", "Decessi totali", "Nuovi decessi"),
    ("省份", "日期", "累计确诊", "新增确诊", "累计死亡", "新增死亡"),
]
DATES = [
    "{0:%Y-%m-%d}",
    "{0:%Y-%m-%d}T18:00:00+01:00",
    "{0:%d/%m/%Y}",
    "{0.month}/{0.day}/{0:%y}",
    "{0:%d.%m.%Y} 09:30",
    "{0:%d-%b-%y}",
    "{0:%A, %B %d, %Y}",
    "{0:%Y%m%d}",
    "{1}",
]
NUMBERS = [
    str,
    "{:,}".format,
    "{:.1f}".format,
    lambda n: f"{n:,}".replace(",", "."),
    lambda n: f"{n:,},0".replace(",", " ", n > 999),
]


def workbook(rows, kind):
    content = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
        book.save(content)
    else:
        pd.DataFrame([row + [""] * (max(map(len, rows)) - len(row)) for row in rows]).to_excel(
            content, header=False, index=False, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]
        )
    return content.getvalue()


@SEEDED
@given(st.data())
def test_any_form_reads_back_equal(read, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    generator = np.random.default_rng(data.draw(st.integers(0, 10**6)))
    region, day, *measures = pick(*HEADERS)
    chinese = region == "省份"
    names = list(generator.permutation(["湖北", "浙江", "内蒙古"] if chinese else WESTERN)[: pick(2, 3)])
    start = date(2020, 1, 1) + timedelta(days=data.draw(st.integers(0, 1500)))
    days = [start + timedelta(days=k) for k in range(pick(30, 45))]
    new = np.stack(
        [
            generator.integers(1, pick(20, 3000), (len(names), len(days))),
            generator.integers(0, 9, (len(names), len(days))),
        ]
    )
    is_new, number, form = (
        pick(False, True),
        pick(*NUMBERS),
        pick(*DATES, *["{0.year}年{0.month}月{0.day}日"] * chinese),
    )
    labels, values = measures[is_new::2], new if is_new else new.cumsum(axis=-1)
    when = [form.format(one, (one - date(1899, 12, 30)).days) for one in days]
    cell = np.vectorize(lambda n: number(int(n)), otypes=[object])(values)
    rows, columns = range(len(names)), range(len(days))

    layout = pick("long", "single", "regions across", "dates across", "measure in rows")
    if layout == "long":
        header, body = [region, day, *labels], [[names[r], when[c], *cell[:, r, c]] for r in rows for c in columns]
    elif layout == "single":
        header, body, names = [day, *labels], [[when[c], *cell[:, 0, c]] for c in columns], ["cases"]
    elif layout == "regions across":
        header, body = [day, *names], [[when[c], *cell[0, :, c]] for c in columns]
    elif layout == "dates across":
        header, body = [region, "Type", *when], [[names[r], labels[m], *cell[m, r]] for r in rows for m in (0, 1)]
    else:
        header = [day, region, "Indicator", "Value"]
        body = [[when[c], names[r], labels[m], cell[m, r, c]] for r in rows for c in columns for m in (0, 1)]
    if layout != "regions across":
        header = list(map(pick(str, str.upper, " {} ".format), header))
    body = [body[k] for k in generator.permutation(len(body))]
    table = (
        [["Weekly bulletin"], ["Updated", "2024-05-01"], []] * pick(0, 1)
        + [header, *body]
        + [[], ["* Provisional, 2 late."]] * pick(0, 1)
    )

    if (kind := pick("csv", "csv", "csv", "xlsx", "xls", "ods")) == "csv":
        text = io.StringIO()
        csv.writer(text, delimiter=pick(",", ";", "\t"), lineterminator=pick("\n", "\r\n", "\r")).writerows(table)
        content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "gb18030" if chinese else "cp1252"))
    else:
        content = workbook([[str(word) for word in row] for row in table], kind)
    # When every count is like 1.234, nothing shows that the mark groups thousands, and the reader asks.
    written = values[0] if layout == "regions across" else values
    choices = (
        {"decimal": "comma" if "." in cell[0, 0, 0] else "point"}
        if written.min() > 999 and number in NUMBERS[1::2]
        else {}
    )
    dataset = read(content, f"cases.{kind}", **choices)
    assert (dataset.start, sorted(dataset.regions)) == (start, sorted(names))
    np.testing.assert_array_equal(dataset[names].confirmed, new[0, : len(names)].cumsum(axis=-1))
    if layout != "regions across":
        np.testing.assert_array_equal(dataset[names].deaths, new[1, : len(names)].cumsum(axis=-1))


def survives(read, content):
    with suppress(vsir.InputError):
        dataset = read(content)
        assert dataset.confirmed.shape == (len(dataset.regions), dataset.days)
        assert len(vsir.estimate(dataset).status()) == len(dataset.regions)


@SEEDED
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"date,cases\n"]), st.binary(max_size=300)
)
def test_arbitrary_bytes(read, head, content):
    survives(read, head + content)


CELLS = """region date cases deaths recovered age total week year value confirmed population new_cases A B 00+ 0 1 5 -3
12.5 1,234 1e99 2020-01-01 2020-01-02 2020-01-09 13/01/2020 2020-W02 43900 NA x " ² 9999-12-31 0001-01-01"""


@settings(SEEDED, max_examples=600)
@given(
    st.sampled_from(
        ["", "region,date,cases\n", "date,A,B\n", "region,2020-01-01,2020-01-02\n", "date,age,confirmed,recovered\n"]
    ),
    st.lists(st.lists(st.sampled_from(["", *CELLS.split()]), min_size=2, max_size=4), max_size=6),
)
def test_arbitrary_tables(read, header, rows):
    survives(read, header + "\n".join(map(",".join, rows)))


@pytest.mark.parametrize("kind", ["csv", "xlsx", "xls", "ods"])
def test_damaged_files(read, kind):
    rows = [
        ["region", "date", "confirmed", "recovered"],
        *(["A", f"2020-03-{day:02}", day**2, day] for day in range(1, 20)),
    ]
    whole = pd.DataFrame(rows).to_csv(header=False, index=False).encode() if kind == "csv" else workbook(rows, kind)
    assert read(whole).confirmed[0, -1] == 361
    generator = np.random.default_rng(0)
    for _ in range(200):
        content = np.frombuffer(whole, np.uint8).copy()
        content[generator.integers(len(content), size=3)] = generator.integers(256, size=3)
        survives(read, content.tobytes())


@pytest.mark.parametrize(
    ("last", "value"), [("1234", 1234), ("1.234", 1234), ('"1,234"', 1234), ("", np.nan), ("9" * 30, np.nan)]
)
def test_a_long_file_whose_integers_change_form_late(read, monkeypatch, last, value):
    monkeypatch.setattr("vsir_core.reading.formats.delimited._BLOCK_CELLS", 1)
    days = pd.date_range("2020-01-01", periods=1000)
    rows = [f"007,{day:%F},{place},{place // 9}" for place, day in enumerate(days)]
    dataset = read("\n".join(["region,date,confirmed,deaths", *rows[:-2], f"007,{days[-2]:%F},{last},110", rows[-1]]))
    assert dataset.regions == ("007",)
    np.testing.assert_array_equal(
        [dataset.confirmed[0], dataset.deaths[0]], [[*range(998), value, 999], np.arange(1000) // 9]
    )
