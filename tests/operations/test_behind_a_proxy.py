"""A real `labcal serve`, behind a real nginx that has the manual's configuration."""

import http.client
import json
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest
import requests

from tests.support.cast import PASSWORD
from tests.support.postgres import free_port
from tests.support.processes import ROOT, Labcal, wait_until
from tests.support.tls import self_signed

pytestmark = pytest.mark.own_database
CONFIGURATION = (ROOT / "deploy" / "nginx.conf").read_text()
NGINX = shutil.which("nginx") or "/usr/sbin/nginx"
FOLDERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The port of labcal, and a manager's token."""
    labcal, port = Labcal(tmp_path_factory.mktemp("served")), free_port()
    labcal.options["env"]["LABCAL_HTTPS"] = "1"
    token = labcal.script("tests.support.seed", 0, 0)["manager"]
    with labcal.serving("serve", "--no-worker", port=port):
        yield port, token


@contextmanager
def nginx(folder, upstream, **changed):
    """Gives a browser's session, and the site. `changed` replaces the named headers' values."""
    certificate, _ = self_signed(folder)
    port = free_port()
    server = (
        CONFIGURATION.replace("listen 443", f"listen 127.0.0.1:{port}")
        .replace("/etc/labcal", str(folder))
        .replace(":8000", f":{upstream}")
    )
    for variable, value in changed.items():
        server = server.replace(f"${variable}", value)
    paths = "".join(f"{name}_temp_path {folder}/{name};" for name in FOLDERS)
    whole = (
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log"
        f" off; {paths}\n{server} }}"
    )
    (folder / "nginx.conf").write_text(whole)
    command = [NGINX, "-c", folder / "nginx.conf", "-e", folder / "errors"]
    with subprocess.Popen(command) as process, requests.Session() as web:
        web.trust_env, web.verify = False, str(certificate)
        try:
            wait_until(lambda: web.get(f"https://localhost:{port}/healthz").ok, 20)
            yield web, f"https://localhost:{port}"
        finally:
            process.terminate()


def sign_in(web, site, password=PASSWORD, username="manager"):
    form = {"username": username, "password": password}
    form["csrfmiddlewaretoken"] = web.get(f"{site}/sign-in/").cookies["csrftoken"]
    return web.post(f"{site}/sign-in/", form, headers={"Origin": site})


def test_the_manuals_configuration_signs_in_and_takes_a_chunked_body(served, tmp_path):
    with nginx(tmp_path, served[0]) as (web, site):
        assert "Sign out" in sign_in(web, site).text
        headers = {"Authorization": f"Token {served[1]}", "Content-Type": "application/json"}
        answer = web.patch(
            f"{site}/api/v1/laboratory/", iter([b'{"contact": ', b'"By nginx"}']), headers=headers
        )
        assert answer.json()["contact"] == "By nginx"


def test_a_clients_port_in_the_forwarded_address_does_not_lift_the_lock_out(served, tmp_path):
    with nginx(tmp_path, served[0], remote_addr="$remote_addr:$remote_port") as (web, site):
        web.headers["Connection"] = "close"  # so that each try comes from another port
        answers = [sign_in(web, site, "wrong", "technician-0").status_code for _ in range(6)]
        assert (answers[0], sign_in(web, site, username="technician-0").status_code) == (200, 429)


def test_a_proxy_that_drops_the_host_is_named_as_the_cause(served, tmp_path):
    with nginx(tmp_path, served[0], http_host="$proxy_host") as (web, site):
        answer = sign_in(web, site)
    assert (answer.status_code, "does not pass on the Host header" in answer.text) == (403, True)


@pytest.mark.parametrize(("padding", "status"), [(0, 200), (10 * 2**20, 413)])
def test_a_chunked_body_is_read_within_the_limit(served, padding, status):
    port, token = served
    headers = {
        "Authorization": f"Token {token}",
        "Content-Type": "application/json",
        "X-Forwarded-Proto": "https",
    }
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(
        "PATCH", "/api/v1/laboratory/", iter([b'{"contact":', b" " * padding, b'"Chunked"}']), headers
    )
    answer = connection.getresponse()
    assert (answer.status, json.load(answer).get("contact")) == (status, "Chunked" if status == 200 else None)


def test_killing_serve_frees_its_port(tmp_path):
    labcal, port = Labcal(tmp_path), free_port()
    with labcal.serving("serve", port=port):
        labcal.last.kill()
        wait_until(lambda: socket.create_server(("127.0.0.1", port)), 30).close()
