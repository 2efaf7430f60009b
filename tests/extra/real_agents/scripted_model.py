"""`python scripted_model.py PORT SCRIPTS COMMAND...` runs a command beside a scripted model on loopback.

SCRIPTS is a JSON file that maps a phrase of the user's to the model's replies, given in turn. A reply
is text, or a tool call as a Responses item. `{output}` in a text stands for the last tool output, so
an answer shows that the tool really ran. A request that no script answers is refused with HTTP 400.
"""

import json
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


def responses_events(reply):
    if isinstance(reply, str):
        reply = {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": reply}]}
    usage = {"input_tokens": 100, "output_tokens": 10, "total_tokens": 110}
    yield {"type": "response.output_item.done", "item": reply}
    yield {"type": "response.completed", "response": {"id": "response", "usage": usage}}


def chat_events(reply):
    if isinstance(reply, str):
        delta, reason = {"content": reply}, "stop"
    else:
        function = {"name": reply["name"], "arguments": reply["arguments"]}
        call = {"index": 0, "id": reply["call_id"], "type": "function", "function": function}
        delta, reason = {"tool_calls": [call]}, "tool_calls"
    chunk = {"id": "chunk", "object": "chat.completion.chunk", "created": 0, "model": "mock-model"}
    usage = {"prompt_tokens": 100, "completion_tokens": 10, "total_tokens": 110}
    yield chunk | {"choices": [{"index": 0, "delta": {"role": "assistant", **delta}}]}
    yield chunk | {"choices": [{"index": 0, "delta": {}, "finish_reason": reason}], "usage": usage}


def next_reply(scripts, history):
    asked = json.dumps([one for one in history if one.get("role") == "user"])
    outputs = [
        one.get("output", one.get("content"))
        for one in history
        if one.get("role") == "tool" or one.get("type", "").endswith("_output")
    ]
    replies = next((replies for phrase, replies in scripts.items() if phrase in asked), [])
    if len(outputs) >= len(replies):
        return None
    reply = replies[len(outputs)]
    if isinstance(reply, str):
        return reply.replace("{output}", str(outputs[-1]) if outputs else "")
    return {"call_id": f"call_{len(outputs)}", **reply}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        reply = next_reply(self.server.scripts, body.get("input") or body["messages"])
        if reply is None:
            self.send(400, "application/json", json.dumps({"error": {"message": "the script has no reply"}}))
            return
        is_chat = "messages" in body
        events = [json.dumps(one) for one in (chat_events if is_chat else responses_events)(reply)]
        self.send(
            200, "text/event-stream", "".join(f"data: {one}\n\n" for one in events + ["[DONE]"] * is_chat)
        )

    def send(self, status, kind, text):
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(text.encode())))
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


def main(port, scripts, *command):
    if sys.platform == "linux":
        if [name for _, name in socket.if_nameindex()] != ["lo"]:
            sys.exit("Refusing to start an agent: this network namespace has more than loopback.")
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    server = ThreadingHTTPServer(("127.0.0.1", int(port)), Handler)
    server.scripts = json.loads(Path(scripts).read_bytes())
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return subprocess.run(command, stdin=subprocess.DEVNULL).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
