"""A scripted chat service on loopback, in OpenAI's, Azure's and Anthropic's formats."""

import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

KEY = "made-up-key-7f3a9c"
HANG_UP = object()  # a reply: close the connection
NEVER = object()  # a reply: stay silent until the server closes


@dataclass
class Request:
    path: str
    headers: dict[str, str]
    body: dict[str, Any]

    @property
    def prompt(self):
        return "\n".join(message["content"] for message in self.body["messages"])

    @property
    def mode(self):
        """How JSON was asked for: `json_schema`, `json_object` or None."""
        form = self.body.get("response_format") or self.body.get("output_config", {}).get("format")
        return form and form["type"]


@dataclass
class Raw:
    """A whole HTTP reply. A `body` that is not text is sent as JSON."""

    body: Any
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)


def error(status, message="no", headers=None, **fields):
    return Raw({"error": {"message": message, **fields}}, status, headers or {})


def completion(content, finish_reason="stop", prompt_tokens=10, **fields):
    choice = {"finish_reason": finish_reason, "message": {"role": "assistant", "content": content, **fields}}
    usage = {"prompt_tokens": prompt_tokens, "completion_tokens": 5}
    return Raw({"object": "chat.completion", "model": "served", "choices": [choice], "usage": usage})


def anthropic_message(*blocks, stop_reason="end_turn", **usage):
    content = [{"type": "text", "text": block} if isinstance(block, str) else block for block in blocks]
    usage = {"input_tokens": 10, "output_tokens": 5, **usage}
    return Raw(
        {"type": "message", "model": "served", "content": content, "stop_reason": stop_reason, "usage": usage}
    )


class ChatServer(ThreadingHTTPServer):
    """`with ChatServer(*replies) as server:` gives the replies in turn, and then the last one again.

    A reply is the model's text, a value that it says as JSON, a Raw, HANG_UP, NEVER, or a function
    from the Request to one of those. `env` points the `openai` provider here.
    """

    request_queue_size = 256

    def __init__(self, *replies):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.requests = replies, []
        self.lock, self.closing = threading.Lock(), threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.env = {"OPENAI_BASE_URL": f"{self.url}/v1", "OPENAI_API_KEY": KEY}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def reply_to(self, request):
        with self.lock:
            reply = self.replies[min(len(self.requests), len(self.replies) - 1)]
            self.requests.append(request)
        reply = reply(request) if callable(reply) else reply
        if reply is NEVER:
            self.closing.wait()
        if reply is NEVER or reply is HANG_UP:
            return None
        if isinstance(reply, Raw):
            return reply
        text = reply if isinstance(reply, str) else json.dumps(reply)
        return anthropic_message(text) if "/v1/messages" in request.path else completion(text)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    wbufsize = -1  # one packet for each reply
    disable_nagle_algorithm = True

    def handle(self):
        try:
            super().handle()
        except ConnectionError:  # a run that stops drops its calls
            self.close_connection = True

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        headers = {name.lower(): ", ".join(self.headers.get_all(name)) for name in self.headers}
        reply = self.server.reply_to(Request(self.path, headers, body))
        if reply is None:
            self.close_connection = True
            return
        data = (reply.body if isinstance(reply.body, str) else json.dumps(reply.body)).encode()
        self.send_response(reply.status)
        for name, value in {"Content-Type": "application/json", **reply.headers}.items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass
