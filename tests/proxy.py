"""A reverse proxy on loopback that publishes a server under one path, and nothing else."""

import http.client
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler

from tests.servers import serving

_OWN_HEADERS = ("connection", "content-length", "transfer-encoding")


@contextmanager
def running_proxy(port, prefix, *, strip):
    """Yield the proxy's base URL. `prefix` has no slash at the end."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(prefix):
                self.send_error(404)
                return
            path = self.path.removeprefix(prefix) if strip else self.path
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(http.client.HTTPConnection("127.0.0.1", port)) as upstream:
                upstream.request(self.command, path, body, dict(self.headers))
                reply = upstream.getresponse()
                content = reply.read()
            self.send_response_only(reply.status)
            for name, value in reply.getheaders():
                if name.lower() not in _OWN_HEADERS:
                    self.send_header(name, value)
            self.send_header("Content-Length", len(content))
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_DELETE = forward

    with serving(Handler) as url:
        yield url
