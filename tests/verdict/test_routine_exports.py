"""The verdicts of the invented routine exports. Their right answers are model-labelled."""

import json
from pathlib import Path

import pytest

import vsir_core as vsir

ROUTINE = Path(__file__).parents[1] / "reading" / "routine"
EXPECTED = json.loads((ROUTINE / "expected.json").read_text(encoding="utf-8"))
CHECKS = [(entry["file"], check) for entry in EXPECTED for check in entry.get("status", [])]


@pytest.mark.parametrize(("file", "check"), CHECKS, ids=[file for file, _ in CHECKS])
def test_the_status_of_a_routine_export(file, check):
    dataset = vsir.load(ROUTINE / file, disease=check.get("disease"))
    row = vsir.estimate(dataset, regions=check.get("region")).status().iloc[0]
    assert row.verdict in check.get("verdict", [row.verdict])
    assert row.verdict not in check.get("never", [])
    assert check.get("says", "") in row.warning
