"""Real servers on loopback, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
START_SECONDS = 90

# A proxy named in the environment must not see requests to loopback.
open_url = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


@dataclass(frozen=True)
class Server:
    port: int
    process: subprocess.Popen
    log_path: Path

    @property
    def url(self):
        """The base URL, with no slash at the end."""
        return f"http://127.0.0.1:{self.port}"

    def log(self):
        """Standard output and standard error so far."""
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    def workers(self):
        return psutil.Process(self.process.pid).children()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_server(*arguments, env=None, port=None, health="/healthz"):
    """Run `apcdash serve` with extra arguments and environment, and yield it once it answers.

    Give the `port` of an earlier server to restart it, and `health` if it has a URL prefix.
    """
    port = port or free_port()
    serve = ["-m", "apcdash", "serve", "--no-browser", "--port", str(port), *arguments]
    with running_python(serve, port, env=env, health=health) as server:
        yield server


@contextmanager
def running_python(arguments, port, env=None, health="/healthz"):
    """Run Python with arguments that make it serve on `port`. Its temporary files are its own."""
    inherited = {name: v for name, v in os.environ.items() if not name.startswith("APCDASH_")}
    with tempfile.TemporaryDirectory(prefix="apcdash-") as folder:
        log_path = Path(folder) / "server.log"
        with log_path.open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=ROOT,
                env={**inherited, "TMPDIR": folder, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        server = Server(port, process, log_path)
        try:
            _wait_until_healthy(server, health)
            yield server
        finally:
            _stop(server)


@contextmanager
def serving_html(body):
    """The address of a page with this body, on a port of its own."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f"<!DOCTYPE html><title>A course</title>{body}".encode())

    with serving(Handler) as url:
        yield f"{url}/"


@contextmanager
def serving(handler):
    """The base URL of a small server in this process."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{site.server_port}"
        finally:
            site.shutdown()


def _wait_until_healthy(server, health):
    deadline = time.monotonic() + START_SECONDS
    while server.process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), open_url(server.url + health, timeout=5):
            return
        time.sleep(0.1)
    raise RuntimeError(f"The server did not answer at {health}. It wrote:\n{server.log()}")


def _stop(server):
    if server.process.poll() is not None:
        return
    workers = server.workers()
    server.process.terminate()
    with suppress(subprocess.TimeoutExpired):
        server.process.wait(2)
    server.process.kill()
    server.process.wait()
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            worker.kill()
    psutil.wait_procs(workers, timeout=2)
