"""The result cache on each of Flask-Caching's backends, with and without a web app around it."""

import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from flask import Flask, current_app

from vsir_core.serving.cache import ResultCache
from vsir_core.serving.celery_queue import CeleryQueue
from vsir_core.serving.config import Config
from vsir_core.serving.derived import drop_results
from vsir_core.serving.jobs import JobOutcome, post_outcome
from vsir_core.serving.keys import storage_key
from vsir_core.serving.processes import run_in_child_process

LOAD_ALL_BUT_SERVING = """
import importlib, pkgutil, sys
import vsir_core

for module in pkgutil.walk_packages(vsir_core.__path__, "vsir_core."):
    if module.name.split(".")[1] not in ("serving", "__main__"):
        importlib.import_module(module.name)
vsir_core.cli.app(["status", "china"], standalone_mode=False)
assert not {"dash", "flask", "flask_caching"} & sys.modules.keys()
"""


@pytest.fixture(params=["folder", "redis"])
def config(request, tmp_path):
    """The settings of a cache of 100 kB, in a folder or in Redis."""
    redis_url = ""
    if request.param == "redis":
        _, _, redis_url = request.getfixturevalue("redis_server")
    return Config(data_dir=tmp_path, redis_url=redis_url, max_cache_mb=0.1)


def test_a_result_is_kept_for_its_settings_and_its_counts(config, china):
    cache = ResultCache(config)
    assert cache.keep("D=14", china, lambda: "first") == "first"
    assert ResultCache(config).keep("D=14", china, lambda: "second") == "first"
    assert cache.keep("D=7", china, lambda: "other settings") == "other settings"
    assert cache.keep("D=14", china.until("2020-02-01"), lambda: "other counts") == "other counts"


def test_threads_and_workers_that_ask_at_once_share_one_computation(config, china):
    first_worker, second_worker = ResultCache(config), ResultCache(config)
    others = []

    def compute():
        for cache in (first_worker, second_worker, second_worker):
            others.append(threads.submit(cache.keep_once, "D=14", china, lambda: ["again"]))
        time.sleep(0.1)
        return ["once"]

    with ThreadPoolExecutor(3) as threads:
        result = first_worker.keep_once("D=14", china, compute)
    assert [other.result() for other in others] == [["once"]] * 3
    assert all(other.result() is not result for other in others)


def test_a_computation_that_fails_leaves_its_place_to_the_next(config, china, monkeypatch):
    with pytest.raises(ZeroDivisionError):
        ResultCache(config).keep_once("D=14", china, lambda: 1 / 0)
    next_worker = ResultCache(config)
    monkeypatch.setattr(next_worker, "_wait_for_release", pytest.fail)
    assert next_worker.keep_once("D=14", china, lambda: "second") == "second"


def test_the_cache_works_during_another_apps_request(config):
    cache = ResultCache(config)
    cache.put("outside", 1)
    with Flask("dashboard").test_request_context():
        assert cache.get("outside") == 1
        cache.put("inside", 2)
        assert current_app.name == "dashboard"
    assert cache.get("inside") == 2


def test_a_process_without_an_app_shares_the_cache(config):
    # The process must be able to import its work, which rules out a function of this file.
    script = "from vsir_core.serving.cache import ResultCache; ResultCache(config).put('from a job', 1)"
    run_in_child_process(partial(exec, script, {"config": config}), 60)
    assert ResultCache(config).get("from a job") == 1


def test_the_cache_is_bounded_by_size_and_not_by_count(config):
    cache = ResultCache(config)
    # Flask-Caching would by default keep 500 files.
    for number in range(520):
        cache.put(number, number)
    assert [cache.get(number) for number in range(520)] == list(range(520))

    for number in range(40):
        cache.put(("large", number), bytes(5000))
    kept = [number for number in range(40) if cache.get(("large", number))]
    assert 0 < 5000 * len(kept) <= 100_000


def test_without_a_usable_folder_results_are_computed_each_time(tmp_path, china):
    (tmp_path / "file").touch()
    with warnings.catch_warnings(action="error"):
        cache = ResultCache(Config(data_dir=tmp_path / "file" / "data"))
    assert cache.keep("D=14", china, lambda: "first") == "first"
    assert cache.keep("D=14", china, lambda: "second") == "second"


def test_the_library_and_the_other_commands_load_no_web_framework():
    done = subprocess.run([sys.executable, "-c", LOAD_ALL_BUT_SERVING], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Hubei" in done.stdout


def test_an_uploads_results_leave_redis_with_it(redis_server, tmp_path, china):
    _, client, url = redis_server
    config = Config(data_dir=tmp_path, redis_url=url, queue_url=url)
    cache, queue = ResultCache(config), CeleryQueue(config)
    gone, kept = "a" * 32, "b" * 32
    for dataset_id in (gone, kept, "china"):
        cache.keep("estimates", china, lambda: "result", dataset_id)
        post_outcome(queue.board, storage_key("job", dataset_id), JobOutcome("result"))
    keys = set(client.keys())
    drop_results(cache, queue, lambda view_id: view_id == gone)
    assert set(client.keys()) == {key for key in keys if gone.encode() not in key}
    assert (len(keys), len(client.keys())) == (9, 6)
