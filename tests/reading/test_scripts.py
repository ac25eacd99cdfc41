"""Other languages, their encodings, JSON, and numbers split by a comma."""

import json

import pytest

import vsir_core as vsir

TOTALS = [12, 31, 46, 72, 94, 129, 160, 204, 242, 299]
LANGUAGES = {
    "traditional Chinese": ("縣市,日期,累計確診,死亡,出院", ["臺北", "高雄"], "big5"),
    "simplified Chinese": ("省份,日期,累计确诊,死亡,治愈", ["湖北", "广东"], "gb18030"),
    "Japanese": ("都道府県,日付,累計陽性者数,死亡者数,退院者数", ["東京都", "大阪府"], "shift_jis"),
    "Korean": ("시도,날짜,누적 확진자수,사망자수,격리해제", ["서울", "광주"], "cp949"),
    "Russian": ("Регион,Дата,Всего случаев,Умерло,Выздоровело", ["Москва", "Тыва"], "cp1251"),
    "Dutch": ("Provincie,Datum,Totaal gevallen,Overleden,Hersteld", ["Fryslân", "Zeeland"], "cp1252"),
    "Korean names": ("region,date,confirmed,deaths,recovered", ["서울특별시", "부산광역시"], "cp949"),
    "Russian names": ("region,date,confirmed,deaths,recovered", ["Москва", "Омск"], "cp1251"),
    "Russian capitals": ("region,date,confirmed,deaths,recovered", ["МОСКВА", "КАЗАНЬ"], "cp1251"),
    "Chinese names": ("region,date,confirmed,deaths,recovered", ["湖北", "黑龙江", "浙江"], "gb18030"),
}
RECORDS = [
    {"date": f"2024-03-{day:02}", "region": region, "confirmed": total}
    for region in "ABC"
    for day, total in enumerate(TOTALS, 1)
]


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize(("header", "regions", "encoding"), LANGUAGES.values(), ids=LANGUAGES)
def test_headers_and_names(read, header, regions, encoding, legacy):
    rows = [
        f"{name},2024-03-{day:02},{n + k},{n // 30},{n // 5}"
        for k, name in enumerate(regions)
        for day, n in enumerate(TOTALS, 1)
    ]
    dataset = read("\n".join([header, *rows]).encode(encoding if legacy else "utf-8"))
    assert dataset.regions == tuple(regions)
    assert (dataset.confirmed[0, -1], dataset.deaths[0, -1], dataset.recovered[0, -1]) == (299, 9, 59)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=1),
        "\n".join(map(json.dumps, RECORDS)) + "\n\n",
        json.dumps({"fields": [{"name": "date", "type": "text"}], "result": {"records": RECORDS}}),
        json.dumps({"features": [{"attributes": record, "geometry": None} for record in RECORDS]}),
        json.dumps({name: [{"date": r["date"], "confirmed": r["confirmed"]} for r in RECORDS[:10]] for name in "ABC"}),
    ],
    ids=["records", "lines", "wrapped", "ArcGIS", "by region"],
)
def test_json(read, text):
    dataset = read(text, "cases.json")
    assert (dataset.regions, dataset.confirmed.tolist()) == (tuple("ABC"), [TOTALS] * 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [('[{"a": 1},\n{"a": }]', "line 2"), ('{"a": 1}\n{"a": 2}\n{"a"', "line 3"), ('{"a": [1, 2]}', "no list")],
)
def test_bad_json(read, text, message):
    with pytest.raises(vsir.InputError, match=message):
        read(text)


@pytest.mark.parametrize("ending", ["", ","], ids=["typed", "exported"])
@pytest.mark.parametrize("deaths", ["", ",7"])
def test_a_number_that_spills_into_an_empty_last_column(read, deaths, ending):
    totals = [700, 850, 990, 1034, 1290]
    rows = [f"2024-03-0{day},{n:,}{deaths}{ending if n > 999 else ','}" for day, n in enumerate(totals, 1)]
    dataset = read("\n".join([f"date,confirmed{',deaths' if deaths else ''},notes", *rows]))
    assert dataset.confirmed[0].tolist() == totals
    assert "joined again" in dataset.notes[-1].text


def test_a_column_that_starts_late_is_no_spill(read):
    rows = [f"2024-03-0{day},{day**2},{100 * day if day > 3 else ''}" for day in range(1, 7)]
    assert read("\n".join(["date,confirmed,tests", *rows])).confirmed[0, -1] == 36
