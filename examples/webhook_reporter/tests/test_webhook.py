import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import webhook_reporter
from evalcore import InputError, testing


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.status)
        self.end_headers()


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.status = [], 200
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("EVAL_WEBHOOK_URL", f"http://127.0.0.1:{server.server_port}/made-up-secret")
        yield server
        server.shutdown()


def test_the_totals_are_posted(server, tmp_path):
    testing.report("webhook", tmp_path / "out", plugins=[webhook_reporter])
    (post,) = server.posts
    assert post["text"] == "Evaluation: 33.3% (95% interval 6.1% to 79.2%) passed, 1 not scored"
    assert (post["passed"], post["errors"]) == (1, 1)


def test_a_refusal_is_reported_without_the_address(server, tmp_path):
    server.status = 403
    with pytest.raises(AssertionError, match="403") as failure:
        testing.report("webhook", tmp_path / "out", plugins=[webhook_reporter])
    assert "made-up-secret" not in str(failure.value)


def test_a_missing_address_is_refused_before_any_work(monkeypatch, tmp_path):
    monkeypatch.delenv("EVAL_WEBHOOK_URL", raising=False)
    with pytest.raises(InputError, match="Set EVAL_WEBHOOK_URL"):
        testing.report("webhook", tmp_path / "out", plugins=[webhook_reporter])
