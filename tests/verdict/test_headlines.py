"""Invented series whose headline anyone can judge. The right answers in samples/expected.json are model-labelled."""

import json
from pathlib import Path

import pytest

import vsir_core as vsir

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["file"])
def test_the_verdict_is_true_of_the_counts(expected):
    options = {"disease": expected["options"][1]} if expected["options"] else {}
    status = vsir.estimate(vsir.load(SAMPLES / expected["file"]), **options).status()
    town = status.set_index("region").loc["Town"]
    assert town.verdict in expected.get("verdict", [town.verdict])
    assert town.verdict not in expected.get("never", [])
    if "p_growing_below" in expected:
        assert town.p_growing < expected["p_growing_below"]
    if expected.get("warns"):
        assert town.artefact
        assert town.warning.startswith(town.artefact)
