"""Finding the names of diseases, and the presets that they pick."""

import pytest

from vsir_core.disease_names import find_disease_name
from vsir_core.diseases import DISEASES, preset_named


@pytest.mark.parametrize(
    ("text", "key", "written"),
    [
        ("new_COVID19_cases", "covid-19", "COVID19"),
        ("SARS-CoV-2 copies", "covid-19", "SARS-CoV-2"),
        ("weeklyMalariaCases", "malaria", "Malaria"),
        ("Casos de sarampio\u0301n", "measles", "sarampio\u0301n"),
        ("Größe Röteln", "rubella", "Röteln"),
        ("Influenza B positive", "influenza b", "Influenza B"),
        ("Influenza admissions", "influenza", "Influenza"),
        ("% influenza-like illness", "ili", "influenza-like illness"),
        ("hepatitis_c", "hepatitis c", "hepatitis_c"),
        ("ari_cases", "ari", "ari"),
        ("Influenza A and B", "influenza", "Influenza A and B"),
        ("hMPV", "hmpv", "hMPV"),
        ("TB cases", "tuberculosis", "TB"),
        ("本周手足口病发病数", "hfmd", "手足口病"),
        ("홍역 환자", "measles", "홍역"),
    ],
)
def test_a_name_is_found_where_it_is_written(text, key, written):
    name = find_disease_name(text)
    assert (name.key, text[name.start : name.end]) == (key, written)


@pytest.mark.parametrize("text", ["Marburg", "Lyme Regis", "Ebolowa", "West Nile", "MA", "Sari", "fluid", "Pest", ""])
def test_places_and_ordinary_words_are_no_diseases(text):
    assert find_disease_name(text) is None


def test_names_pick_presets():
    names = ["Dengue Fever", "Keuchhusten", "Suspected measles", "Influenza A", "sarampión"]
    assert [preset_named(name) for name in names] == ["dengue", "pertussis", "measles", "influenza", "measles"]
    assert all(preset_named(key) == preset_named(disease.label) == key for key, disease in DISEASES.items())


@pytest.mark.parametrize(
    "name",
    [
        "parainfluenza",
        "Haemophilus influenzae",
        "influenza-like illness",
        "avian influenza",
        "German measles",
        "parapertussis",
        "chickenpox",
        "measles and rubella",
        "non-COVID",
    ],
)
def test_lookalikes_pick_no_preset(name):
    assert preset_named(name) is None
