"""Check that each way of installing gives a working `vsir serve` outside the checkout.

No Docker engine is assumed, so the Dockerfile's own install, start and health commands are run
in a clean virtual environment instead.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmarks.harness import ROOT, serving


class _DockerCommands(NamedTuple):
    installs: list[list[str]]
    health_check: list[str]
    start: list[str]


def _read_dockerfile() -> _DockerCommands:
    dockerfile = (ROOT / "Dockerfile").read_text()
    pip_lines = re.findall(r"^RUN (pip .*)", dockerfile, re.MULTILINE)
    health_check, start = re.findall(r"CMD (\[.*\])", dockerfile)
    return _DockerCommands(
        installs=[shlex.split(line) for line in pip_lines],
        health_check=json.loads(health_check),
        start=json.loads(start),
    )


def _copy_build_context(destination: Path) -> None:
    patterns = (ROOT / ".dockerignore").read_text().split()
    ignored_names = [pattern.removeprefix("**/") for pattern in patterns]
    shutil.copytree(ROOT, destination, ignore=shutil.ignore_patterns(*ignored_names))


def _create_venv(folder: Path) -> dict[str, str]:
    """Return the environment variables under which its programs are the first to be found."""
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return os.environ | {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def _check_server(name: str, docker: _DockerCommands, environment: dict[str, str], folder: Path) -> None:
    # `serving` adds the word "serve" itself.
    *program, last_word = docker.start
    assert last_word == "serve", docker.start
    with serving(command=program, folder=folder, PATH=environment["PATH"]) as server:
        subprocess.run(docker.health_check, env=environment | {"VSIR_PORT": str(server.port)}, check=True)
        assert b"Hubei" in server.download("r-curves.csv")
        for path in ("/", "/assets/style.css", "/download/briefing.html"):
            status, _ = server.request("GET", path)
            assert status == 200, path
    print(f"{name}: vsir serve works")


def main(scratch: Path) -> None:
    """Install as the Dockerfile does, from a wheel and from Git, and try the server after each."""
    docker = _read_dockerfile()
    build_context = scratch / "context"
    _copy_build_context(build_context)
    empty_folder = scratch / "elsewhere"
    empty_folder.mkdir()
    environment = _create_venv(scratch / "venv")

    def run_quietly(command: list[str], folder: Path = empty_folder) -> None:
        subprocess.run([*command, "--quiet"], cwd=folder, env=environment, check=True)

    for install in docker.installs:
        run_quietly(install, build_context)
    run_quietly(["pip", "check"])
    _check_server("Dockerfile", docker, environment, empty_folder)

    run_quietly(["pip", "wheel", "--no-deps", "--wheel-dir", str(scratch), str(ROOT)])
    sources = {
        "Wheel": str(next(scratch.glob("*.whl"))),
        "Git": f"git+{ROOT.as_uri()}",
    }
    for name, source in sources.items():
        run_quietly(["pip", "uninstall", "--yes", "vsir"])
        run_quietly(["pip", "install", source])
        _check_server(name, docker, environment, empty_folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(Path(scratch_folder))
