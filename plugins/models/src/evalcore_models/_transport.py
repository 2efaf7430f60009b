"""One request through a service's own SDK.

The SDKs' `post` takes and gives bytes. Their typed methods cost several times as much for each call,
and their models assume replies that compatible servers do not always give.
"""

import asyncio
import gc
import os
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from evalcore.support import parse_json, to_json
from evalcore_models._endpoint import Endpoint, header_lines
from evalcore_models._failure import Failure


class Transport:
    def __init__(self, endpoint: Endpoint, timeout: float) -> None:
        self._endpoint, self._timeout = endpoint, timeout
        self._sdk = sdk = _import(endpoint.sdk)
        settings = {
            "api_key": endpoint.bearer or "none",  # with no key, an SDK would look for one of its own
            "base_url": endpoint.url,
            "max_retries": 0,
            "timeout": None,
            # A redirect would take a header such as `api-key` to another host.
            "http_client": sdk.DefaultAioHttpClient(follow_redirects=False),
        }
        if endpoint.sdk == "anthropic":
            self._client = sdk.AsyncAnthropic(**settings, open_telemetry=False)
        else:
            self._client = sdk.AsyncOpenAI(**settings)
        self._options = {
            "headers": _headers(endpoint, sdk.Omit()),
            "params": dict(endpoint.query),
            "follow_redirects": False,
        }

    async def post(self, request: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
        """The reply, parsed and as it came. Raises Failure."""
        hide = self._endpoint.hide
        try:
            async with asyncio.timeout(self._timeout):
                data = await self._client.post(
                    self._endpoint.url, cast_to=bytes, content=to_json(request), options=self._options
                )
        except TimeoutError:
            problem = f"timed out after {self._timeout:g} s (see `timeout_seconds` and --agent-timeout)"
            raise Failure(None, problem) from None
        except self._sdk.APIStatusError as error:
            raise Failure(error.status_code, hide(error.response.text), error.response.headers) from None
        except self._sdk.APIConnectionError as error:
            cause = error.__cause__ or error
            raise Failure(None, hide(f"no connection ({str(cause) or type(cause).__name__})")) from None
        text = data.decode("utf-8-sig", "replace")
        try:
            reply = parse_json(text)
        except ValueError:
            reply = None
        if not isinstance(reply, dict):
            raise Failure(200, hide(text), message="the reply is not a JSON object, so check `base_url`")
        if (inner := reply.get("error")) and not reply.get("choices"):  # gateways put the status inside
            code = inner.get("code") if isinstance(inner, dict) else None
            raise Failure(code if isinstance(code, int) and 400 <= code <= 599 else 200, hide(text))
        return reply, text

    async def aclose(self) -> None:
        await self._client.close()


def _headers(endpoint: Endpoint, omit: object) -> dict[str, Any]:
    """The endpoint's headers, and none that the SDK takes from the environment for any host."""
    ambient = [*header_lines(os.environ.get(f"{endpoint.sdk.upper()}_CUSTOM_HEADERS", ""))]
    headers = dict.fromkeys(map(str.lower, [*ambient, "OpenAI-Organization", "OpenAI-Project"]), omit)
    if endpoint.bearer is None:
        headers["authorization"] = omit
    elif "authorization" in headers:
        headers["authorization"] = f"Bearer {endpoint.bearer}"
    headers.update(endpoint.headers)
    return {name.title(): value for name, value in headers.items()}


def _import(name: str) -> Any:
    """An SDK defines thousands of classes, and the collector would go through them again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return import_module(name)
    finally:
        if collecting:
            gc.enable()
