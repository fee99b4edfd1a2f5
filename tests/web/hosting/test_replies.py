import base64
import gzip
import hashlib
import mimetypes
import os
import re
import subprocess
import sys
import threading

import orjson
import pytest

from apcdash.errors import SettingError
from apcdash.resources import ASSETS
from apcdash.state import priority
from apcdash.state.priority import give_way, urgent
from apcdash.web.application import create_app
from apcdash.web.callback import CALLBACK, MAX_CALLBACK_BYTES
from apcdash.web.hosting.prefix import url_prefix
from tests.features.pages import callback_body


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def addresses(index):
    return re.findall(r'(?:src|href)="([^"]+)"', index)


@pytest.mark.parametrize("path", ["/", "/healthz", "/assets/styles/base.css", "/assets/none.js"])
def test_every_reply_carries_the_headers(client, path):
    headers = client.get(path).headers
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["X-Frame-Options"] == "DENY"
    assert headers["Referrer-Policy"] == "no-referrer"
    assert "default-src 'self'" in headers["Content-Security-Policy"]


def test_the_policy_admits_only_our_own_scripts(client):
    reply = client.get("/")
    [inline] = re.findall(r'<script id="_dash-renderer"[^>]*>(.*?)</script>', reply.text)
    digest = base64.b64encode(hashlib.sha256(inline.encode()).digest()).decode()
    assert f"script-src 'self' 'sha256-{digest}';" in reply.headers["Content-Security-Policy"]


def test_the_first_load_is_small_and_all_ours(client):
    index = client.get("/").text
    total = 0
    for address in addresses(index):
        assert re.match("/[^/]", address)
        packed = client.get(address, headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(packed.data) == client.get(address).data
        assert packed.cache_control.max_age > 86400
        total += len(packed.data)
    assert 500_000 < total < 1_100_000


def test_a_page_is_answered_and_never_kept_by_a_proxy(client):
    reply = client.post(CALLBACK, json=callback_body())
    assert reply.json["response"]["connection"]["reply"]["stale"] is False
    assert reply.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b"[]",
        b"{}",
        b'{"output": "private value"}',
        b'{"output": []}',
        b'{"streamDownlink": 1}',
        *(orjson.dumps(callback_body() | {"inputs": inputs}) for inputs in ([], [1], "x", {})),
        b"[" * 9999,
    ],
)
def test_a_malformed_request_is_refused_and_not_logged(client, caplog, body):
    reply = client.post(CALLBACK, data=body, content_type="application/json")
    assert 400 <= reply.status_code < 500
    assert "Traceback" not in reply.text
    assert not caplog.records


def test_a_large_or_compressed_request_is_refused(client):
    large = callback_body(state={"x": "1" * MAX_CALLBACK_BYTES})
    assert client.post(CALLBACK, json=large).status_code == 413
    packed = gzip.compress(orjson.dumps(callback_body()))
    reply = client.post(CALLBACK, data=packed, headers={"Content-Encoding": "gzip"})
    assert reply.status_code == 415


def test_a_fault_in_a_route_logs_no_value(caplog):
    server = create_app().server
    server.add_url_rule("/fault/<value>", "fault", lambda value: float(value))
    reply = server.test_client().get("/fault/Jensen")
    assert reply.status_code == 500
    assert "ValueError" in caplog.text
    assert "Jensen" not in caplog.text + reply.text


def test_a_fault_in_answering_for_a_page_is_logged_and_not_blamed_on_the_request(caplog):
    server = create_app().server
    server.before_request(lambda: {}["Jensen".upper()])
    reply = server.test_client().post(CALLBACK, json=callback_body())
    assert reply.status_code == 500
    assert "KeyError" in caplog.text
    assert "JENSEN" not in caplog.text + reply.text


def test_scripts_and_styles_run_whatever_the_system_calls_them(client, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    found = {
        (address.partition("?")[0].rpartition(".")[2], client.get(address).mimetype)
        for address in addresses(client.get("/").text)
        if "favicon" not in address
    }
    assert found == {("js", "text/javascript"), ("css", "text/css")}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dash_url_base_pathname", "/apc/"),
        ("DASH_ASSETS_EXTERNAL_PATH", "/elsewhere/"),
        ("DASH_INCLUDE_ASSETS_FILES", "false"),
    ],
)
def test_dashs_own_variables_move_nothing(client, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    index = create_app().server.test_client().get("/").text
    assert addresses(index) == addresses(client.get("/").text)
    assert os.environ[name] == value


def test_our_prefix_wins_over_dashs(monkeypatch):
    monkeypatch.setenv("DASH_URL_BASE_PATHNAME", "/theirs/")
    monkeypatch.setenv("APCDASH_URL_PREFIX", "/ours")
    assert url_prefix() == "/ours/"


def test_the_environment_cannot_switch_debugging_on(monkeypatch):
    for name in ("DASH_DEBUG", "FLASK_DEBUG"):
        monkeypatch.setenv(name, "true")
    server = create_app().server
    assert not server.debug
    assert '"ui":false' in server.test_client().get("/").text


@pytest.mark.parametrize("name", ["APCDASH_URL_PREFIX", "DASH_URL_BASE_PATHNAME"])
@pytest.mark.parametrize("given", ["apc/class", "/apc/class", "/apc/class/"])
def test_a_prefix_may_be_passed_on_or_stripped(monkeypatch, name, given):
    monkeypatch.setenv(name, given)
    client = create_app().server.test_client()
    found = addresses(client.get("/apc/class").text)
    assert all(address.startswith("/apc/class/") for address in found)
    for address in (found[-1], "/apc/class/healthz"):
        passed_on, stripped = client.get(address), client.get(address.removeprefix("/apc/class"))
        assert passed_on.data == stripped.data
        assert passed_on.status_code == 200
        assert passed_on.mimetype != "text/html" or passed_on.text == "OK"


@pytest.mark.parametrize("given", ["https://example.org/apc", "/a b", '/"', "/../x"])
def test_a_prefix_must_be_a_plain_path(monkeypatch, given):
    monkeypatch.setenv("APCDASH_URL_PREFIX", given)
    with pytest.raises(SettingError, match="APCDASH_URL_PREFIX"):
        url_prefix()


def test_long_work_waits_for_pages_but_not_for_ever():
    with urgent():
        assert not give_way()
    with pytest.raises(KeyError), urgent():
        raise KeyError
    assert give_way()


@pytest.mark.parametrize(("turn", "overtakes"), [(60, False), (0.01, True)])
def test_a_page_waits_for_the_one_before_it_unless_that_is_slow(monkeypatch, turn, overtakes):
    monkeypatch.setattr(priority, "_TURN_SECONDS", turn)
    served = threading.Event()
    with urgent():
        threading.Thread(target=urgent()(served.set)).start()
        assert served.wait(20 if overtakes else 0.05) == overtakes
    assert served.wait(20)


def test_the_scripts_come_as_one_file_that_browsers_keep(client):
    joined = re.findall(r'"(/joined/[^"]+)"', client.get("/").text)
    assert len(joined) == 3
    assert "/assets/scripts" not in client.get("/").text
    reply = client.get(next(path for path in joined if "scripts" in path))
    assert reply.mimetype == "text/javascript"
    assert reply.cache_control.max_age > 10**7
    assert all(path.read_bytes() in reply.data for path in (ASSETS / "scripts").glob("*.js"))
    assert client.get("/joined/templates.js").status_code == 404


def test_a_page_is_compressed_only_for_a_browser_that_asks(client):
    body = callback_body(state={"knots-age": "6"})
    plain = client.post(CALLBACK, json=body)
    packed = client.post(CALLBACK, json=body, headers={"Accept-Encoding": "br, gzip"})
    assert "Content-Encoding" not in plain.headers
    assert gzip.decompress(packed.data) == plain.data
    assert "Accept-Encoding" in packed.vary


def test_the_remembered_opening_page_is_the_one_that_would_be_made(client):
    remembered, made = callback_body(), callback_body(state={"v": "2"})
    for body in (remembered, made):
        body["inputs"][0]["value"]["serial"] = 41
    assert client.post(CALLBACK, json=remembered).json == client.post(CALLBACK, json=made).json


def test_warming_up_starts_no_thread_for_a_fork_to_lose():
    check = (
        "import threading; from apcdash.web.serving import create_server; "
        "client = create_server().test_client(); before = threading.active_count(); "
        "client.get('/'); print(before, threading.active_count())"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).split() == ["1", "2"]
