"""What every request meets: the check of its host's name, the password, limits, headers and the log."""

import logging
import mimetypes

import pytest
from dash import html

from hosting.guards import create_guarded_server
from vsir_core import InputError
from vsir_core.serving.config import Config, from_environment


def test_the_password_protects_every_route_but_health(visit):
    visitor = visit(password="sésame")
    rules = [rule for rule in visitor.app.server.url_map.iter_rules() if rule.rule != "/health"]
    assert len(rules) > 10
    for number, rule in enumerate(rules):
        # Each route is tried as another client, so that the limit on wrong passwords is never reached.
        sender = {"REMOTE_ADDR": f"10.0.0.{number}"}
        for method in rule.methods:
            for auth in (None, ("staff", "wrong")):
                response = visitor.client.open(rule.rule, method=method, auth=auth, environ_base=sender)
                assert response.status_code == 401, rule
    assert visitor.client.get("/health").status_code == 200
    assert visitor.client.get("/download/status.csv", auth=("", "sésame")).status_code == 200


def test_the_server_is_guarded_before_dash_is_given_it():
    client = create_guarded_server(Config(password="sésame")).test_client()
    assert client.get("/").status_code == 401
    assert client.get("/", auth=("", "sésame")).status_code == 404


def test_a_refused_request_reaches_none_of_dashs_hooks(visit):
    visitor = visit(password="sésame", trusted_hosts=("epi.example",))
    layouts_built = []

    def layout():
        layouts_built.append(True)
        return html.Div()

    # Dash builds the layout in a hook, before the first request that gets as far.
    visitor.app.layout = layout
    layouts_built.clear()
    assert visitor.client.get("/overview").status_code == 401
    assert visitor.client.get("/health", headers={"Host": "other.example"}).status_code == 400
    assert not layouts_built

    assert visitor.client.get("/health").status_code == 200
    assert layouts_built


def test_security_headers_and_a_log_without_ids(visit, caplog):
    caplog.set_level(logging.INFO, "vsir")
    headers = visit().client.get("/overview?data=secret").headers
    assert headers["Content-Security-Policy"].startswith("default-src 'self'; script-src 'self' 'sha256-")
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["X-Frame-Options"] == "DENY"
    assert "GET /overview 200" in caplog.text
    assert "secret" not in caplog.text


def test_password_attempts_are_limited_for_each_address(visit):
    client = visit(password="sésame").client

    def status(password, address="10.0.0.1", headers=None):
        response = client.get("/", auth=("", password), environ_base={"REMOTE_ADDR": address}, headers=headers)
        return response.status_code

    assert {status("sésame") for _ in range(15)} == {200}
    # A forwarded address that changes with each guess is not believed.
    guesses = [status(f"guess {number}", headers={"X-Forwarded-For": f"10.1.0.{number}"}) for number in range(12)]
    assert guesses == [401] * 10 + [429] * 2
    assert status("sésame") == 429
    assert status("sésame", "10.0.0.2") == 200


@pytest.mark.parametrize(
    ("config", "host", "answered"),
    [
        ({}, "localhost:8050", True),
        ({}, "127.0.0.1:8050", True),
        ({}, "[::1]:8050", True),
        ({}, "evil.example", False),
        ({}, "localhost.evil.example", False),
        ({}, "127.0.0.1.evil.example", False),
        ({"trusted_hosts": ("epi.example",)}, "epi.example:443", True),
        ({"trusted_hosts": ("epi.example",)}, "127.0.0.1", True),
        ({"trusted_hosts": ("epi.example",), "password": "x"}, "evil.example", False),
        ({"password": "x"}, "any.example", True),
        ({"host": "0.0.0.0"}, "any.example", True),
    ],
)
def test_foreign_host_names(visit, config, host, answered):
    response = visit(**config).client.get("/overview", headers={"Host": host}, auth=("", "x"))
    if answered:
        assert response.status_code == 200
        assert "VSIR_TRUSTED_HOSTS" not in response.text
    else:
        assert response.status_code == 400
        assert "VSIR_TRUSTED_HOSTS" in response.text


def test_under_a_base_path_behind_a_proxy(visit):
    visitor = visit(base_path="/epi/", trusted_hosts=("epi.example",))
    rules = [rule.rule for rule in visitor.app.server.url_map.iter_rules() if rule.endpoint != "static"]
    assert [rule for rule in rules if not rule.startswith("/epi/")] == []
    forwarded = {"X-Forwarded-Host": "epi.example", "X-Forwarded-Proto": "https"}
    assert visitor.client.get("/epi", headers=forwarded).location == "https://epi.example/epi/"
    assert visitor.client.get("/epi/health", headers={"X-Forwarded-Host": "evil.example"}).status_code == 400
    assert visitor.client.get("/epi/health", headers=forwarded | {"Host": "evil.example"}).status_code == 400


def test_base_paths_and_hosts_as_people_write_them():
    for text in ("epi", "/epi", "/epi/"):
        assert from_environment({"VSIR_BASE_PATH": text}).base_path == "/epi/"
    assert from_environment({"VSIR_BASE_PATH": "/"}).base_path == "/"
    config = from_environment({"VSIR_TRUSTED_HOSTS": "A.example, .b.example"})
    assert config.trusted_hosts == ("a.example", ".b.example")

    for name, text in (
        ("VSIR_BASE_PATH", "https://x/epi"),
        ("VSIR_BASE_PATH", "/../"),
        ("VSIR_TRUSTED_HOSTS", "https://x"),
    ):
        with pytest.raises(InputError, match=name):
            from_environment({name: text})


@pytest.mark.parametrize("body", [[], {}, {"output": "x"}, {"output": "x", "inputs": [1]}])
def test_a_malformed_post_is_refused_and_a_large_one_too(visit, body):
    visitor = visit()
    routes = [rule.rule for rule in visitor.app.server.url_map.iter_rules() if "POST" in rule.methods]
    for route in set(routes) - {"/uploads"}:
        assert visitor.client.post(route, json=body).status_code == 400
        assert visitor.client.post(route, json=["x" * 300_000]).status_code == 413
    assert len(routes) > 1


def test_scripts_stay_scripts_whatever_the_windows_registry_says(visit):
    mimetypes.add_type("text/plain", ".js")
    mimetypes.add_type("text/plain", ".css")
    client = visit().client
    assert client.get("/assets/address.js").mimetype == "text/javascript"
    assert client.get("/assets/style.css").mimetype == "text/css"
