"""The app as a department hosts it, and as a developer extends it."""

import re
import threading
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect
from werkzeug.serving import make_server

import vsir_core as vsir
from app import create_app
from benchmarks.harness import ROOT, serving
from vsir_core.serving.config import Config


def test_under_a_base_path_with_a_password_and_forwarded_headers(new_screen, hostile_csv):
    variables = {"VSIR_BASE_PATH": "/epi/", "VSIR_PASSWORD": "open", "VSIR_TRUSTED_HOSTS": "epi.example"}
    with serving("--workers", "1", **variables) as server:
        forwarded = {"X-Forwarded-Host": "epi.example", "X-Forwarded-Proto": "https"}
        login = {"username": "staff", "password": "open"}
        screen = new_screen(f"{server.url}/epi", extra_http_headers=forwarded, http_credentials=login)
        page = screen.open("/")
        screen.slide("Infectious days", -1)
        screen.press("Data", "link")
        expect(page).to_have_url(f"{server.url}/epi/data?D=13.5")
        screen.upload(hostile_csv)
        screen.press("Use this data →", "link")
        page.locator("#status [role=gridcell]").first.click()
        expect(page).to_have_url(re.compile("/epi/region"))
        assert "https://epi.example/epi/overview?" in screen.download("Briefing").read_text()


def test_france_in_october(new_screen, reference):
    with serving(str(reference / "ulklc"), "--workers", "1") as server:
        page = new_screen(server.url).open("/region?as_of=2020-10-24&focus=France")
        expect(page.locator("#region-headline")).to_contain_text("The trend is growing")
        expect(page.locator("#region-detail")).to_contain_text(re.compile(r"R is 1\.[1-9]"))
        page.close()


@contextmanager
def serving_in_a_thread(app):
    server = make_server("127.0.0.1", 0, app.server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()


def test_the_manuals_example_adds_a_chart_with_one_component_and_one_callback(
    new_screen, tmp_path, china, manual_example
):
    app = create_app(Config(data_dir=tmp_path))
    names = manual_example("Adding a chart", app=app)
    app.layout["main"].children.append(names["hubei"])
    with serving_in_a_thread(app) as url:
        screen = new_screen(url)
        screen.open("/region?w=7")
        screen.slide("Infectious days", -2)
        expected = vsir.estimate(china["Hubei"], duration=13, window=7)["r"][0]
        np.testing.assert_allclose(screen.plotted("hubei")["R"], expected)
        screen.page.close()


def test_nothing_leans_on_dashs_insides():
    paths = list((ROOT / "assets").glob("*.js"))
    assert paths
    for folder in ("callbacks", "layouts", "hosting", "benchmarks"):
        paths.extend((ROOT / folder).rglob("*.py"))
    private_name = re.compile(r"_dash-|_dashprivate|callback_map|interpolate_index|[\"' ]\.dash-")
    for path in paths:
        assert private_name.findall(path.read_text()) == [], path
