"""One row a case. The right counts are made with pandas."""

import io

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.datasets.questions import QuestionError


def people(size=300):
    generator = np.random.default_rng(1)
    onset = pd.Timestamp("2024-03-04") + pd.to_timedelta(generator.integers(0, 40, size), "D")
    return pd.DataFrame(
        {
            "id": 1000 + np.arange(size),
            "name": [f"Person {number}" for number in range(size)],
            "age": generator.integers(0, 90, size),
            "age group": generator.choice(["0-14", "15-64", "65+"], size),
            "province": generator.choice(["North", "South"], size),
            "town": generator.choice(list("ABCDEFG"), size),
            "onset date": onset,
            "outcome": generator.choice(["Recovered", "Died", "In hospital"], size),
            "date of outcome": onset + pd.to_timedelta(generator.integers(3, 9, size), "D"),
            "imported": generator.choice(["Yes", "No", "No"], size),
            "date of birth": pd.Timestamp("1970-01-01") + pd.to_timedelta(generator.integers(0, 9000, size), "D"),
        }
    )


PEOPLE = people()


def totals(dataset, rows, by="province", day="onset date"):
    daily = pd.crosstab(rows[by], rows[day]).reindex(index=list(dataset.regions), columns=dataset.dates)
    return daily.fillna(0).cumsum(axis=1).to_numpy()


def notes(dataset):
    return " ".join(map(str, dataset.notes))


@pytest.mark.parametrize("form", ["csv", "xlsx", "json", "ones"])
def test_cases_outcomes_and_imports(read, form):
    content = io.BytesIO()
    writers = {
        "csv": lambda: PEOPLE.to_csv(content, index=False, sep=";", date_format="%d/%m/%Y"),
        "xlsx": lambda: PEOPLE.to_excel(content, index=False),
        "json": lambda: PEOPLE.to_json(content, orient="records", lines=True, date_format="iso"),
        "ones": lambda: PEOPLE.assign(cases=1).to_csv(content, index=False),
    }
    writers[form]()
    dataset = read(content.getvalue())
    assert sorted(dataset.regions) == ["North", "South"]
    np.testing.assert_array_equal(dataset.confirmed, totals(dataset, PEOPLE))
    np.testing.assert_array_equal(dataset.imported, totals(dataset, PEOPLE.query("imported == 'Yes'")))
    for values, word in ((dataset.deaths, "Died"), (dataset.recovered, "Recovered")):
        np.testing.assert_array_equal(values, totals(dataset, PEOPLE[PEOPLE.outcome == word], day="date of outcome"))


@pytest.mark.parametrize("by", ["town", "age group"])
def test_any_column_as_the_region_and_a_filter(read, by):
    dataset = read(PEOPLE.to_csv(index=False), columns={"region": by}, where={"province": "North"})
    np.testing.assert_array_equal(dataset.confirmed, totals(dataset, PEOPLE.query("province == 'North'"), by))


@pytest.mark.parametrize(("role", "header"), [("region", "name"), ("region", "id"), ("confirmed", "id")])
def test_what_identifies_a_person_is_no_region_and_no_count(read, role, header):
    with pytest.raises(QuestionError):
        read(PEOPLE.to_csv(index=False), columns={role: header}, rows="cases")


def test_unusable_dates_are_counted_and_not_quoted(read):
    rows = PEOPLE.astype({"onset date": str})
    rows.loc[:3, "onset date"] = ["", "ask Person 1", "2042-03-10", "1900-01-01"]
    dataset = read(rows.to_csv(index=False))
    np.testing.assert_array_equal(dataset.confirmed, totals(dataset, PEOPLE[4:]))
    assert "4 of 300 cases" in notes(dataset) and "Person" not in notes(dataset)


def test_year_and_week_serve_as_the_date(read):
    weeks = PEOPLE["onset date"].dt.isocalendar()
    dataset = read(PEOPLE[["id", "age", "province"]].join(weeks[["year", "week"]]).to_csv(index=False))
    assert (str(dataset.start), str(dataset.end)) == ("2024-03-10", "2024-04-14")
    assert dataset.confirmed.sum(axis=0)[::7].tolist() == weeks.week.value_counts().sort_index().cumsum().tolist()
    assert np.isnan(dataset.confirmed[:, 1]).all()


def test_a_date_of_death_is_an_outcome(read):
    rows = PEOPLE[["id", "province", "onset date"]].assign(
        date_of_death=PEOPLE["date of outcome"].where(PEOPLE.age > 80)
    )
    dataset = read(rows.to_csv(index=False))
    np.testing.assert_array_equal(dataset.deaths, totals(dataset, rows, day="date_of_death"))


@pytest.mark.parametrize(
    "rows",
    [
        PEOPLE[["onset date", "province"]],
        PEOPLE[["onset date", "age"]],
        PEOPLE[["onset date", "id"]].rename(columns={"id": "Case number"}),
        PEOPLE[["id", "age", "onset date"]][:4],
    ],
    ids=range(4),
)
def test_bare_lists_are_recognised(read, rows):
    assert read(rows.to_csv(index=False)).confirmed[:, -1].sum() == len(rows)


@pytest.mark.parametrize("columns", [["id", "age"], []])
def test_an_unknown_number_leads_to_one_question(read, columns):
    text = PEOPLE[[*columns, "onset date", "province"]].assign(wiek=PEOPLE.age).to_csv(index=False)
    with pytest.raises(QuestionError, match="--rows cases"):
        read(text)
    assert read(text, rows="cases").confirmed[:, -1].sum() == 300


def test_a_table_of_rates_by_age_is_no_list(read):
    rows = PEOPLE.groupby(["onset date", "age group"], as_index=False).size()
    assert read(rows.assign(rate=rows.pop("size") / 7.1).to_csv(index=False)).subject.measure == "level"


def test_spellings_of_a_place_are_one_region_and_suspects_a_doubt(read):
    rows = PEOPLE.assign(status=np.where(PEOPLE.age > 70, "Suspected", "Confirmed"))
    rows.loc[::3, "province"] = rows.province.str.upper()
    dataset = read(rows.to_csv(index=False))
    assert sorted(dataset.regions) == ["North", "South"]
    assert '--where "status=VALUE"' in notes(dataset)


def test_a_list_whose_cases_all_follow_their_report_is_refused(tmp_path):
    rows = "".join(f"2024-06-{day},2024-03-05\n" for day in (10, 17, 24))
    (tmp_path / "list.csv").write_text("date,entered\n" + rows)
    with pytest.raises(vsir.InputError, match="no case has a possible date"):
        vsir.load(tmp_path / "list.csv", rows="cases", columns={"date": "date", "reported": "entered"})
