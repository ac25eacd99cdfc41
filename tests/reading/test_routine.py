"""Invented routine exports, one for each kind, with model-labelled answers in routine/expected.json."""

import json
from pathlib import Path

import numpy as np
import pytest

import vsir_core as vsir

ROUTINE = Path(__file__).parent / "routine"
SAMPLES = json.loads((ROUTINE / "expected.json").read_text(encoding="utf-8"))


def files_of(sample):
    return [ROUTINE / name for name in np.atleast_1d(sample["file"])]


def name_of(sample):
    return files_of(sample)[0].stem


def rows_for(table, check):
    rows = table[(table.start <= check["on"]) & (check["on"] <= table.end) & (table.group == check.get("group", ""))]
    rows = rows[rows.disease.str.contains(check.get("disease", ""), case=False)]
    for column in ("region", "within"):
        if column in check:
            rows = rows[rows[column] == check[column]]
    return rows


@pytest.mark.parametrize("sample", SAMPLES, ids=name_of)
def test_it_is_read_right_without_a_question(sample):
    periods = vsir.load_periods(*files_of(sample))
    table = periods.to_df()
    for check in sample["checks"]:
        rows = rows_for(table, check)
        if check.get("total"):
            assert rows[rows.within == ""].value.sum() == check["value"]
        elif "between" in check:
            assert np.isnan(rows.value.item())
        else:
            expected = {name: check[name] for name in ("value", "measure", "out_of") if name in check}
            assert {name: rows[name].item() for name in expected} == expected

    assert sample.get("note", "") in " ".join(map(str, periods.notes))
    assert set(sample.get("not_regions", [])).isdisjoint(table.region)
    assert str(periods.end) == sample.get("last_day", str(periods.end))
    if "total_cases" in sample:
        assert table.value.sum() == sample["total_cases"]


@pytest.mark.parametrize("sample", [sample for sample in SAMPLES if "status" in sample], ids=name_of)
def test_its_verdicts(sample):
    status = vsir.status(vsir.load_periods(*files_of(sample)))
    for check in sample["status"]:
        rows = status[status.disease.str.contains(check.get("disease", ""), case=False)]
        row = rows[rows.region == check.get("region", rows.region.iloc[0])].iloc[0]
        assert row.verdict in check.get("verdict", [row.verdict])
        assert row.verdict not in check.get("never", [])
        assert check.get("says", "") in " ".join(map(str, row))
