"""The simulated built-in dataset."""

import pytest

import vsir_core as vsir


def test_its_parts_add_up_and_it_says_that_it_is_simulated():
    periods = vsir.load_periods("routine")
    table = periods.to_df()
    districts = table[table.within != ""]
    by_age = districts[districts.group != ""].groupby(["disease", "within", "end"]).value.sum()
    provinces = table[(table.within == "") & (table.group == "")].set_index(["disease", "region", "end"]).value
    assert by_age.to_dict() == provinces.to_dict()
    assert (periods.end - periods.start).days > 5.9 * 365
    dataset = vsir.load("routine", disease="measles")
    assert all("imulated" in text for text in (dataset.name, dataset.source, dataset.notes[0].text))


def test_a_folder_of_that_name_is_read_as_before(tmp_path, monkeypatch):
    (tmp_path / "routine").mkdir()
    (tmp_path / "routine" / "cases.csv").write_text("region,date,confirmed\nOslo,2020-01-01,1\n")
    monkeypatch.chdir(tmp_path)
    assert vsir.load("routine").regions == ("Oslo",)


def test_a_call_that_needs_one_disease_asks():
    with pytest.raises(vsir.InputError, match="--disease"):
        vsir.load("routine")
