import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from app import create_app
from benchmarks.harness import REFERENCE
from callbacks import sidebar
from callbacks.link_results import open_link as open_link
from callbacks.link_results import results_for
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.views import view
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import read_periods
from vsir_core.serving.config import Config
from vsir_core.serving.services import Services


@pytest.fixture(scope="session")
def need():
    """Skip for want of something, except in CI, where everything must be there."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def reference(need):
    need(REFERENCE.is_dir(), f"no reference data at {REFERENCE}; set VSIR_REFERENCE_DATA")
    return REFERENCE


@pytest.fixture(scope="session")
def sun(reference):
    return vsir.load(reference / "sun2020" / "counts")


@pytest.fixture(scope="session")
def ulklc(reference):
    return vsir.load(reference / "ulklc")


@pytest.fixture(scope="session")
def china():
    return vsir.load("china")


@pytest.fixture(scope="session")
def published():
    return lambda number: pd.read_csv(Path(__file__).parent / "published" / f"sun2020-table{number}.csv")


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as a file."""

    def one(content, name="cases.csv", **choices):
        return view(
            read_periods([File(name, content.encode() if isinstance(content, str) else content)], Choices(**choices))
        )

    return one


@pytest.fixture(scope="session")
def reported():
    """One region's daily cases as an agency might report them, with each closed after `stay` days."""
    report_days = {"closed weekends": [0, 1, 2, 3, 4], "weekly batch": [2], "weekly": [0]}

    def one(new, reporting="daily", stay=None):
        # The week before the file is like its first, so that the first batch is a whole one.
        days = np.arange(-7, len(new))
        pattern = np.resize([1.1, 1.25, 1.2, 1.1, 1.0, 0.75, 0.6], len(days)) if reporting == "weekdays" else 1
        totals = np.cumsum(np.r_[np.full(7, new[0]), new] * pattern).round()
        made = np.isin(days % 7, report_days.get(reporting, range(7)))
        totals = totals[np.maximum.accumulate(np.where(made, days + 7, 0))]
        totals = totals[7:] - totals[6]
        recovered = np.r_[np.zeros(stay), totals][: len(new)] if stay else np.full(len(new), np.nan)
        both = np.where(made[7:] | (reporting != "weekly"), [totals, recovered], np.nan)
        return vsir.Dataset.from_arrays(["A"], "2020-01-01", *both)

    return one


@pytest.fixture(scope="session")
def hostile_csv():
    """Twenty-five days for regions whose names are a formula and markup."""
    names = ["=1+1", "<b>x</b>", "</script><img src=x onerror=alert(1)>"]
    rows = [
        f"{name},2021-03-{day:02},{(place + 1) * 9 * day + day**2},{day}"
        for place, name in enumerate(names)
        for day in range(1, 26)
    ]
    return "\n".join(["region,date,confirmed,recovered", *rows]).encode()


class Visitor:
    """The dashboard without a browser."""

    def __init__(self, config):
        self.config, self.app, self.services = config, create_app(config), Services(config)
        self.client = self.app.server.test_client()

    def results(self, search=""):
        return results_for(self.services, {"search": search})

    def notices(self, search=""):
        return " ".join(sidebar.notices(open_link(self.services, search), self.results(search).view, "overview"))

    def table(self, name, search=""):
        response = self.client.get(f"/download/{name}.csv?{search}")
        assert response.status_code == 200, response.text
        return pd.read_csv(io.BytesIO(response.data))

    def send(self, method, search="", **body):
        return self.client.open(f"/uploads?{search}", method=method, headers={"X-Requested-With": "vsir"}, **body)

    def upload(self, content, name="cases.csv"):
        return self.send("POST", data={"files": (io.BytesIO(content), name)})


@pytest.fixture
def visit(tmp_path):
    return lambda **config: Visitor(Config(**{"data_dir": tmp_path / "data", **config}))


@pytest.fixture(scope="session")
def geojson():
    """A row of unit squares, one for each set of properties."""

    def one(*properties):
        squares = ([[[x, 40], [x + 1, 40], [x + 1, 41], [x, 41], [x, 40]]] for x in range(len(properties)))
        features = [
            {"type": "Feature", "properties": own, "geometry": {"type": "Polygon", "coordinates": square}}
            for own, square in zip(properties, squares, strict=True)
        ]
        return json.dumps({"type": "FeatureCollection", "features": features}).encode()

    return one


@pytest.fixture(scope="session")
def manual_example():
    """Run the code under a heading of docs/architecture.md, and give the names that it defines."""

    def run(heading, **names):
        manual = (Path(__file__).parent.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
        section = manual.split(f"## {heading}\n")[1]
        exec(section.split("```python\n")[1].split("```")[0], names)
        return names

    return run
