"""How long a large routine file takes to read, against `pandas.read_csv`, and in how much memory. Needs a Unix system.

`python -m benchmarks.reading` reads 50 diseases by 200 districts by 10 years of weeks, and a tenth of that.
"""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.harness import print_result
from benchmarks.scale import MAXRSS_UNITS_A_GB
from vsir_core import load_periods

_DISEASES = 50
_DISTRICTS = 200
_WEEKS = 522


class _Cost(NamedTuple):
    """What one reading took, and the cases that it found."""

    seconds: float
    peak_gb: float
    cases: int


def _write_counts(path: Path, diseases: int) -> None:
    """One row for each disease, district and week, with a yearly season."""
    generator = np.random.default_rng(0)
    districts = [f"District {number}" for number in range(1, _DISTRICTS + 1)]
    week_ends = pd.date_range("2015-01-04", periods=_WEEKS, freq="7D").strftime("%Y-%m-%d")
    season = 1 + 0.8 * np.sin(2 * np.pi * np.arange(_WEEKS) / 52)
    for number in range(1, diseases + 1):
        usual_cases = generator.lognormal(mean=2, sigma=1, size=(_DISTRICTS, 1))
        rows = {
            "disease": f"Disease {number}",
            "district": np.repeat(districts, _WEEKS),
            "week_ending": np.tile(week_ends, _DISTRICTS),
            "cases": generator.poisson(usual_cases * season).ravel(),
        }
        pd.DataFrame(rows).to_csv(path, mode="a", header=number == 1, index=False)


def _peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MAXRSS_UNITS_A_GB


def _read_with_pandas(path: Path) -> _Cost:
    start = time.process_time()
    table = pd.read_csv(path)
    return _Cost(time.process_time() - start, _peak_gb(), int(table["cases"].sum()))


def _read_with_vsir(path: Path) -> _Cost:
    start = time.process_time()
    periods = load_periods(path)
    seconds = time.process_time() - start
    is_district = np.array([index not in periods.children for index in range(len(periods.places))])
    cases = sum(np.nansum(disease.values[is_district[disease.place]]) for disease in periods.diseases)
    return _Cost(seconds, _peak_gb(), int(cases))


def _in_a_new_process(read: Callable[[Path], _Cost], path: Path) -> _Cost:
    """Peak memory never falls, so each reading needs a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(read, path).result()


def _measure(diseases: int) -> _Cost:
    """Print the cost of both readers on one file, and return vsir's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.csv")
        _write_counts(path, diseases)
        size = f"{diseases * _DISTRICTS * _WEEKS:,} rows ({path.stat().st_size / 1e6:.0f} MB)"
        by_pandas = _in_a_new_process(_read_with_pandas, path)
        by_vsir = _in_a_new_process(_read_with_vsir, path)
    if by_vsir.cases != by_pandas.cases:
        raise RuntimeError(f"vsir read {by_vsir.cases:,} cases, and pandas {by_pandas.cases:,}.")

    has_targets = diseases == _DISEASES
    print_result(f"pandas.read_csv, {size}", f"{by_pandas.seconds:.2f} s, {by_pandas.peak_gb:.2f} GB")
    print_result("load_periods", f"{by_vsir.seconds:.2f} s, {by_vsir.peak_gb:.2f} GB", "2 GB" if has_targets else "")
    print_result("Against pandas", f"x{by_vsir.seconds / by_pandas.seconds:.1f}", "x4" if has_targets else "")
    return by_vsir


def main() -> None:
    """Measure a tenth of the rows, and then all. Times are the processor's, which other programs disturb least."""
    tenth = _measure(_DISEASES // 10)
    whole = _measure(_DISEASES)
    print_result("load_periods, ten times the rows", f"x{whole.seconds / tenth.seconds:.1f}", "about x10")


if __name__ == "__main__":
    main()
