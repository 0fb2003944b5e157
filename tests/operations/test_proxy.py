"""deploy/nginx.conf under a real nginx, with only its ports and certificate changed."""

import http.client
import json
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from evacportal.operations.launch.broker import free_port
from tests.operations.support import ROOT, eventually, fetch

pytestmark = pytest.mark.needs("nginx", "openssl")


class EndlessStream(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        self.wfile.write(f"data: {json.dumps(dict(self.headers))}\n\n".encode())
        self.server.finished.wait()


@pytest.fixture
def upstream():
    with ThreadingHTTPServer(("127.0.0.1", 0), EndlessStream) as server:
        server.finished = threading.Event()
        threading.Thread(target=server.serve_forever).start()
        yield server.server_port
        server.finished.set()
        server.shutdown()


@pytest.fixture
def proxy(upstream, tmp_path):
    certificate = (
        "req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout privkey.pem -out fullchain.pem"
    )
    subprocess.run(["openssl", *certificate.split()], cwd=tmp_path, check=True, capture_output=True)
    port = free_port()
    site = (
        (ROOT / "deploy/nginx.conf")
        .read_text()
        .replace("127.0.0.1:8000", f"127.0.0.1:{upstream}")
        .replace("listen 80", f"listen 127.0.0.1:{free_port()}")
        .replace("listen 443", f"listen 127.0.0.1:{port}")
        .replace("/etc/ssl/evacportal", str(tmp_path))
    )
    scratch = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {scratch}\n{site} }}"
    )
    with subprocess.Popen(["nginx", "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf"]) as nginx:
        try:
            eventually(lambda: fetch(f"http://127.0.0.1:{port}/")[0] or nginx.poll())
            context = ssl.create_default_context(cafile=tmp_path / "fullchain.pem")
            yield http.client.HTTPSConnection("localhost", port, context=context, timeout=30)
        finally:
            nginx.kill()


def test_an_event_passes_at_once_and_the_portal_learns_who_really_called(proxy):
    proxy.request(
        "GET", "/streams/incidents/1/", headers={"X-Forwarded-For": "forged", "Host": "evac.example.org"}
    )

    seen = json.loads(proxy.getresponse().readline().removeprefix(b"data: "))

    proxy.close()
    assert (seen["Host"], seen["X-Forwarded-For"], seen["X-Forwarded-Proto"]) == (
        "evac.example.org",
        "127.0.0.1",
        "https",
    )
