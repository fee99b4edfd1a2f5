"""Put the dashboard on a port: with gunicorn where that can run, and with waitress elsewhere."""

import errno
import gc
import logging
import os
import socket
import subprocess
import sys
from collections.abc import Callable

from flask import Flask
from threadpoolctl import threadpool_limits

from apcdash.errors import SettingError
from apcdash.state.config import MEGABYTE, config
from apcdash.web.application import create_app, warm_up
from apcdash.web.hosting.folders import check_folders
from apcdash.web.hosting.heap import keep_heap_small

# A few threads a worker keep one slow upload or fit from holding up the requests behind it.
THREADS = 4

_BLAS_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def create_server() -> Flask:
    """The WSGI application, ready for requests from several threads at once."""
    check_folders()
    # Our matrices are small, so BLAS threads only take the cores from other workers. The variables
    # reach libraries that load later; threadpoolctl reaches those already loaded.
    os.environ.update(dict.fromkeys(_BLAS_VARIABLES, "1"))
    threadpool_limits(1)
    app = create_app()
    keep_heap_small(app.server)
    warm_up(app)
    # All that exists by now stays for good, and a collection that walked it would stall a reply.
    gc.freeze()
    return app.server


def serve(host: str, port: int, workers: int, *, open_browser: bool) -> None:
    """Serve until interrupted."""
    with listen(host, port) as listener:
        server = create_server()
        url = local_url(host, listener.getsockname()[1])

        def ready() -> None:
            print(f"apcdash is running at {url} (Ctrl+C stops it)", file=sys.stderr, flush=True)
            if open_browser:
                _open_browser(url)

        run = _run_gunicorn if _gunicorn_can_run() else _run_waitress
        run(server, listener, workers, ready)


def listen(host: str, port: int) -> socket.socket:
    """Take the port here, since gunicorn would retry for five seconds and then log the fault."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            message = (
                f"Port {port} is already in use, perhaps by another apcdash. Stop that program, "
                "or choose another port with --port (--port 0 picks a free one)."
            )
        elif code == errno.EACCES:
            message = f"You are not allowed to use port {port}. Choose one above 1023 with --port."
        else:
            message = (
                f"Cannot listen on {host!r}: {error}. Give --host an address of this machine, "
                "such as 127.0.0.1, or 0.0.0.0 for all of them."
            )
        raise SettingError(message) from None


def local_url(host: str, port: int) -> str:
    """Where a browser on this machine finds the server."""
    host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _open_browser(url: str) -> None:
    # A process of its own, because webbrowser.open can block, a thread must not be running when
    # gunicorn forks, and Ctrl+C must not close the browser. The port is already listening.
    subprocess.Popen(
        [sys.executable, "-I", "-c", "import sys, webbrowser; webbrowser.open(sys.argv[1])", url],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _gunicorn_can_run() -> bool:
    try:
        import gunicorn.app.base  # noqa: F401
    except ImportError:
        return False
    return hasattr(os, "fork")


def _run_gunicorn(
    server: Flask, listener: socket.socket, workers: int, ready: Callable[[], None]
) -> None:
    from gunicorn.app.base import BaseApplication

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 5,
        # The default of 2 s would make most slider moves pay for a new connection.
        "keepalive": 30,
        # The page's whole state travels in its URL.
        "limit_request_line": 8190,
        # A slow or full disk must not stop the workers' heartbeat.
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        # It would be a file in the home directory, which two servers would contend for.
        "control_socket_disable": True,
        "loglevel": "warning",
        # From here on gunicorn reaps its children, the one that opens the browser among them.
        "when_ready": lambda arbiter: ready(),
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()


def _run_waitress(
    server: Flask, listener: socket.socket, workers: int, ready: Callable[[], None]
) -> None:
    import waitress

    # It warns whenever a request has to wait for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    ready()
    waitress.serve(
        server,
        sockets=[listener],
        threads=workers * THREADS,
        # Windows' select() takes 512 sockets at most.
        connection_limit=500,
        # It takes in a whole request before we see it, and would put a large one, or a large
        # reply, in a temporary file. A visitor's data stay in memory, so their size is limited.
        max_request_body_size=config().upload_bytes + MEGABYTE,
        inbuf_overflow=sys.maxsize,
        outbuf_overflow=sys.maxsize,
        # We read only X-Forwarded-Proto, by which a sender can do no more than secure its cookie.
        clear_untrusted_proxy_headers=False,
    )
