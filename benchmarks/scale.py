"""How cost grows with the regions, the days and the draws. Needs a Unix system.

Give it the path of another checkout, and it also times that version's `status` on the largest file.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import vsir_core as vsir
from benchmarks.harness import ROOT, median_seconds, print_result
from benchmarks.outbreaks import waves

# Input files are written by a process of their own, since a child's peak memory starts from its parent's.
_WRITE_COUNTS_SCRIPT = """
import sys, pathlib
from benchmarks.outbreaks import waves
from vsir_core.reports.table_files import save_table
regions, days, path = sys.argv[1:]
table = waves(int(regions), int(days)).to_df().drop(columns="filled").fillna(0)
save_table(table, pathlib.Path(path))
"""
_WRITE_LINE_LIST_SCRIPT = """
import sys
from benchmarks.outbreaks import line_list
rows, path = sys.argv[1:]
line_list(int(rows)).to_csv(path, index=False)
"""
# Each is a command, with the regions and the days in its file.
_RUNS_ON_COUNTS = (
    ("status", 300, 1000),
    ("status", 3000, 100),
    ("status", 3000, 1000),
    ("estimate", 3000, 1000),
)
_LARGEST_STATUS = ("status", 3000, 1000)
# macOS gives the peak memory in bytes, and Linux in kilobytes.
MAXRSS_UNITS_A_GB = 1e9 if sys.platform == "darwin" else 1e6


def _run(command: str, path: Path, checkout: Path) -> tuple[float, float]:
    """A command's seconds and peak gigabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "vsir_core", command, path],
        cwd=checkout,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, exit_status, usage = os.wait4(process.pid, 0)
    if exit_status:
        sys.exit(f"vsir {command} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / MAXRSS_UNITS_A_GB


def _measure_command(command: str, description: str, writer_script: str, *sizes: int) -> None:
    """Print a command's time and peak memory, on the file that `writer_script` makes from `sizes`."""
    has_a_target = (command, *sizes) == _LARGEST_STATUS
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.csv")
        subprocess.run([sys.executable, "-c", writer_script, *map(str, sizes), path], cwd=ROOT, check=True)
        label = f"vsir {command}, {description} ({path.stat().st_size / 1e6:.0f} MB)"
        seconds, peak_gb = _run(command, path, ROOT)
        print_result(label, f"{seconds:.1f} s, {peak_gb:.2f} GB", "1 GB" if has_a_target else "")
        if has_a_target and len(sys.argv) > 1:
            other_seconds, other_gb = _run(command, path, Path(sys.argv[1]))
            print_result("The same in the other checkout", f"{other_seconds:.1f} s, {other_gb:.2f} GB")
            print_result("Against that", f"x{seconds / other_seconds:.2f}", "x0.5 of version 1.1")


def _measure_growth_with_regions_and_days() -> None:
    small = waves(regions=100, days=100)
    wide = waves(regions=1000, days=100)
    long = waves(regions=100, days=1000)
    for name, function in (("Estimates", vsir.estimate), ("Outlook", vsir.outlook)):
        small_seconds = median_seconds(partial(function, small), 3)
        wide_ratio = median_seconds(partial(function, wide), 3) / small_seconds
        long_ratio = median_seconds(partial(function, long), 3) / small_seconds
        print_result(
            f"{name}, 100 by 100; ten times the regions / the days",
            f"{1000 * small_seconds:.0f} ms; x{wide_ratio:.1f} / x{long_ratio:.1f}",
        )


def _measure_growth_with_draws() -> None:
    hubei = vsir.load("china").until("2020-02-19")["Hubei"]
    forecast = partial(vsir.forecast, hubei, gamma=0.1)
    usual_seconds = median_seconds(partial(forecast, draws=1000), 3)
    ratio = median_seconds(partial(forecast, draws=10_000), 3) / usual_seconds
    print_result("Forecast, 1,000 draws; ten times the draws", f"{1000 * usual_seconds:.0f} ms; x{ratio:.1f}")


def main() -> None:
    """Measure whole commands on large files, and then the library at ten times each size."""
    rows = 1_000_000
    _measure_command("read", f"a line list of {rows:,} rows", _WRITE_LINE_LIST_SCRIPT, rows)
    for command, regions, days in _RUNS_ON_COUNTS:
        _measure_command(command, f"{regions:,} regions by {days:,} days", _WRITE_COUNTS_SCRIPT, regions, days)
    _measure_growth_with_regions_and_days()
    _measure_growth_with_draws()


if __name__ == "__main__":
    main()
