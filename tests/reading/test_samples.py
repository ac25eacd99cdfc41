"""Small invented files, one for each kind of fault, with model-labelled answers in samples/expected.json."""

import json
from pathlib import Path

import pytest

import vsir_core as vsir
from vsir_core.datasets.questions import QuestionError

SAMPLES = Path(__file__).parent / "samples"
CHECKED = [one for one in json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8")) if "checks" in one]


@pytest.mark.parametrize("sample", CHECKED, ids=[one["file"] for one in CHECKED])
def test_counts(sample):
    dataset = vsir.load(SAMPLES / sample["file"], columns=dict(pair.split("=") for pair in sample["options"][1::2]))
    for point in sample["checks"]:
        assert dataset[point["region"]].confirmed[0, dataset.index_of(point["date"])] == point["confirmed"]


@pytest.mark.parametrize(
    ("name", "message", "answer", "total"),
    [
        ("empty-column-wins", "almost empty.*--column confirmed=HEADER", {"columns": {"confirmed": "PCR+"}}, 558),
        ("weeks-in-columns", "lack a year.*--year", {"year": 2024}, 558),
        ("7-Tage-Fallzahlen", "moving sums", {"counts": "new"}, 7 * 558),
    ],
)
def test_one_question(name, message, answer, total):
    with pytest.raises(QuestionError, match=message):
        vsir.load(SAMPLES / f"{name}.csv")
    assert vsir.load(SAMPLES / f"{name}.csv", **answer).confirmed[0, -1] == total


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("late-column-wins", '"cases" is blank before 2024-03-11. If another column holds those days, see --column'),
        ("residual-row-named-as-province", "Norvale (no finer place): These are only the cases of Norvale"),
        ("unrecognised-national-total", "Норвалия: This is the total"),
        ("unrecognised-national-total", "Норвалия - сумма по регионам: This is the total"),
        ("total-in-category-column", 'confirmed from "total"'),
    ],
)
def test_notes(name, note):
    assert note in " ".join(map(str, vsir.load(SAMPLES / f"{name}.csv").notes))


def test_a_syndrome_is_taken_before_the_sites_and_visits_beside_it():
    dataset = vsir.load(SAMPLES / "measures-taken-for-regions.csv")
    assert (dataset.confirmed[0, -1], dataset.subject.out_of) == (558, "ALL VISITS")


def test_a_parents_name_stands_for_all_its_places():
    dataset = vsir.load(SAMPLES / "residual-row-named-as-province.csv")
    assert dataset.find("Norvale") == ["Ashby", "Brill", "Norvale (no finer place)"]
