"""The examples in docs/architecture.md work. That of a chart runs in the browser's tests."""

import numpy as np
import pandas as pd

import vsir_core as vsir
from vsir_core import settings
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reading import tables


def test_the_estimator(manual_example, monkeypatch):
    monkeypatch.setitem(REGISTRY, "ratio", manual_example("Adding an estimator")["METHOD"])
    monkeypatch.setattr(settings, "METHODS", (*settings.METHODS, "ratio"))
    new_cases = 1000 * 1.05 ** np.arange(40)
    dataset = vsir.Dataset.from_arrays(["A"], "2020-01-01", new_cases.cumsum())
    status = vsir.estimate(dataset, method="ratio", si_mean=4).status()
    np.testing.assert_allclose(status.r, 1.05**4)


def test_the_file_layout(manual_example, monkeypatch, read):
    rearrange, mend_spills = manual_example("Adding a file layout")["headings_as_a_column"], tables.mend_spills
    monkeypatch.setattr(tables, "mend_spills", lambda table: (rearrange(mend_spills(table)[0]), []))
    days = pd.date_range("2025-03-01", periods=2).strftime("%F")
    dataset = read(f"date,new cases\nNorth,\n{days[0]},12\n{days[1]},15\nSouth,\n{days[0]},4\n{days[1]},1\n")
    assert (dataset.regions, dataset.confirmed.tolist()) == (("North", "South"), [[12, 27], [4, 5]])
