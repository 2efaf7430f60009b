"""A chat service on loopback that takes 200 ms for each reply. It prints its address."""

import asyncio
import json
import socket

from aiohttp import web

VERDICT = json.dumps({"reasoning": "It is right.", "hits": [], "misses": [], "score": 1})


async def reply(request: web.Request) -> web.Response:
    await request.read()
    await asyncio.sleep(0.2)
    choice = {"finish_reason": "stop", "message": {"role": "assistant", "content": VERDICT}}
    return web.json_response({"model": "judge", "choices": [choice]})


listener = socket.create_server(("127.0.0.1", 0), backlog=256)
print(f"http://127.0.0.1:{listener.getsockname()[1]}/v1", flush=True)
application = web.Application()
application.router.add_post("/v1/chat/completions", reply)
web.run_app(application, sock=listener, print=None)
