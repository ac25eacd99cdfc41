"""On past days of every kind of data, the sentences agree with the counts and with each other.

`python -m benchmarks.sentences` replays many more days.
"""

from pathlib import Path

import pytest

from benchmarks import sentences
from vsir_core.datasets.builtin import BUILT_IN_TITLES
from vsir_core.reports.words import about_a_region


@pytest.mark.parametrize("source", [*BUILT_IN_TITLES, *sentences.ROUTINE_FILES], ids=lambda source: Path(source).stem)
def test_no_sentence_is_belied(source):
    dataset = sentences.every_disease(source)[0]
    for day in sentences.replay_days(dataset, 3):
        assert sentences.contradictions(dataset, day, with_season=day == dataset.end) == []


@pytest.mark.parametrize(
    ("lie", "problem"),
    [
        ("7 cases in the week to 19 Feb 2020, down from 9", "the data has"),
        ("13,825 cases in the week to 19 Feb 2020, up from 20,000", "the direction is wrong"),
        ("13,825 cases in the week to 19 Feb 2020, up from 9", "the verdict opposes the counts"),
        ("nan cases in the week to 19 Feb 2020", "it is garbled"),
        ("1 case in the week to 26 Feb 2020", "it names a later day"),
    ],
)
def test_the_replay_catches_a_false_sentence(china, monkeypatch, lie, problem):
    monkeypatch.setattr(about_a_region, "last_two_periods", lambda *_: lie)
    assert problem in " ".join(sentences.contradictions(china["Hubei"], "2020-02-19"))
