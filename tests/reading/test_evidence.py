"""What values show, where headers say nothing or mislead."""

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.datasets.questions import QuestionError
from vsir_core.reading.roles.evidence import is_moving_sum

DAYS = pd.date_range("2021-03-01", periods=90)


def wave(seed, size=100):
    generator = np.random.default_rng(seed)
    mean = size * np.exp(np.sin(np.arange(90) / generator.uniform(8, 20) + generator.uniform(0, 6)))
    return generator.negative_binomial(30, 30 / (30 + mean))


def table(columns, date="date"):
    return pd.DataFrame({date: DAYS, **columns}).to_csv(index=False)


def over_7_days(new):
    return np.apply_along_axis(lambda row: np.convolve(row, np.ones(7, dtype=int))[: len(row)], -1, new)


def test_moving_sums_are_told_from_daily_counts():
    waves = [wave(seed)[None, :] * 1.0 for seed in range(200)]
    assert not any(is_moving_sum(new) for new in waves)
    assert np.mean([is_moving_sum(over_7_days(new)) for new in waves]) > 0.7


def test_no_countrys_real_counts_pass_for_moving_sums(ulklc):
    totals = ulklc.confirmed[:, None, :]
    assert not any(is_moving_sum(np.diff(one)) for one in totals)


def test_moving_sums_under_a_plain_header_are_asked_about(read):
    with pytest.raises(QuestionError, match="moving sums"):
        read(table({"cases": over_7_days(wave(1))}))


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        (table({"Opnames": wave(1), "Ontslagen": wave(2)}, "Datum"), "Opnames"),
        (table({"Tapaukset": wave(1), "Kuolemat": wave(2, 3)}, "Päivä"), "Tapaukset"),
        (table({"ili": wave(1), "sari": wave(2)}), "ili"),
        (table({"Zakazenia": wave(1), "Zgony": wave(2, 3).cumsum()}), "Zakazenia"),
        (table({"region": "A", "Zakazenia": wave(1), "Zgony": wave(2, 3)}), "Zakazenia"),
        (table({"新增肺炎病例": wave(1), "社区发现病例": wave(2)}), "新增肺炎病例"),
        (table({"Zakazenia": wave(1), "deaths": wave(2, 3)}), "Zakazenia"),
    ],
    ids=range(7),
)
def test_unknown_headers_lead_to_one_question(read, text, cases):
    with pytest.raises(QuestionError) as raised:
        read(text)
    assert cases in raised.value.question.remedies[0].options
    assert read(text, columns={"confirmed": cases}).confirmed.tolist() == [wave(1).cumsum().tolist()]


def test_columns_can_be_declared_regions(read):
    text = table({"oulu": wave(1), "turku": wave(2)}, "päivä")
    assert read(text, columns={"region": "headers"}).regions == ("oulu", "turku")


def test_unknown_places_are_read_with_a_doubt_and_known_ones_without(read):
    assert any(note.question for note in read(table({"Norvale": wave(1), "Eastmere": wave(2)})).notes)
    assert not any(note.question for note in read(table({"France": wave(1), "Spain": wave(2)})).notes)


def test_shares_lose_to_whole_numbers(read):
    assert read(table({"cases": wave(2) / 7.3, "hiv cases": wave(1)})).confirmed[0, -1] == wave(1).sum()


def test_continents_are_totals_by_their_values(read):
    countries = {f"Land {letter}": wave(place, 20 + 30 * place) for place, letter in enumerate("ABCDEFGHIJKL")}
    values = list(countries.values())
    sums = {"Boreas": sum(values[:3]), "Notos": sum(values[3:8]), "Euros": sum(values[8:]), "World": sum(values)}
    dataset = read(table(countries | sums))
    assert dataset.totals == tuple(sums)
    assert dataset.find("Within Boreas") == ["Land A", "Land B", "Land C"]


def test_real_countries_hold_no_total_until_continents_are_added(ulklc, reference, read):
    assert ulklc.totals == ()
    rows = pd.read_csv(reference / "ulklc" / "rawReport.csv", keep_default_na=False)
    continents = (
        rows.groupby(["day", "region"], as_index=False).confirmed.sum().rename(columns={"region": "countryName"})
    )
    both = pd.concat([rows[["day", "countryName", "confirmed"]], continents])
    dataset = read(both.to_csv(index=False))
    assert set(dataset.totals) == set(continents.countryName) - {""}


def test_a_country_keeps_its_name_beside_its_territories(reference):
    assert "France" in vsir.load(reference / "jhu").regions
