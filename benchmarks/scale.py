"""How cost grows with the regions, the days and the draws. Needs a Unix system."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from math import prod
from pathlib import Path

import vsir_core as vsir
from benchmarks.harness import ROOT, VSIR, seconds, show
from benchmarks.outbreaks import waves

# In a process of its own, since a child's peak memory starts from its parent's.
WRITE = """
import sys, pathlib
from benchmarks.outbreaks import waves
from vsir_core.reports.table_files import save_table
table = waves(int(sys.argv[1]), int(sys.argv[2])).to_df().drop(columns="filled").fillna(0)
save_table(table, pathlib.Path(sys.argv[3]))
"""
WRITE_LINE_LIST = """
import sys
from benchmarks.outbreaks import line_list
line_list(int(sys.argv[1])).to_csv(sys.argv[2], index=False)
"""


def whole_command(command: str, about: str, writer: str, *sizes: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.csv")
        subprocess.run([sys.executable, "-c", writer, *map(str, sizes), path], cwd=ROOT, check=True)
        start = time.perf_counter()
        process = subprocess.Popen([*VSIR, command, path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"vsir {command} failed.")
        name = f"vsir {command}, {about.format(*sizes)} ({path.stat().st_size / 1e6:.0f} MB)"
        peak = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        show(name, f"{time.perf_counter() - start:.1f} s, {peak:.2f} GB", "10 s, 2 GB" if prod(sizes) >= 1e6 else "")


def main() -> None:
    whole_command("read", "a line list of {:,} rows", WRITE_LINE_LIST, 1_000_000)
    for command, regions, days in (
        ("status", 300, 1000),
        ("status", 3000, 100),
        ("status", 3000, 1000),
        ("estimate", 3000, 1000),
    ):
        whole_command(command, "{:,} regions by {:,} days", WRITE, regions, days)
    sizes = (waves(100, 100), waves(1000, 100), waves(100, 1000))
    for name, work in (("Estimates", vsir.estimate), ("Outlook", vsir.outlook)):
        base, wide, long = (seconds(partial(work, dataset), 3) for dataset in sizes)
        show(
            f"{name}, 100 by 100; ten times the regions / the days",
            f"{1000 * base:.0f} ms; x{wide / base:.1f} / x{long / base:.1f}",
        )
    hubei = vsir.load("china").until("2020-02-19")["Hubei"]
    base, more = (seconds(partial(vsir.forecast, hubei, gamma=0.1, draws=draws), 3) for draws in (1000, 10_000))
    show("Forecast, 1,000 draws; ten times the draws", f"{1000 * base:.0f} ms; x{more / base:.1f}")


if __name__ == "__main__":
    main()
