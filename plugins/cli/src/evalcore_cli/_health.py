"""Finding out that an agent is down before every case has waited for it."""

from typing import Literal
from urllib.parse import urlsplit

import attrs

from evalcore import WorkError
from evalcore_cli._template import check_command

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


@attrs.frozen(kw_only=True)
class Healthcheck:
    """A `command_template` that must exit with 0, or a `url` that must answer GET with 2xx."""

    type: Literal["command", "http"]
    url: str | None = attrs.field(default=None, repr=False)
    command_template: str | None = None
    cwd: str | None = None
    timeout_seconds: float | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.gt(0))
    )

    def __attrs_post_init__(self) -> None:
        if self.type == "command":
            if self.command_template is None:
                raise ValueError("a command check needs a command_template")
            check_command(self.command_template)
        elif not (self.url or "").lower().startswith(("http://", "https://", "${{")):
            raise ValueError("an http check needs a url that starts with http:// or https://")


async def check_url(url: str, timeout: float) -> None:
    """Raises WorkError, which names only the host since the rest may hold a key."""
    import asyncio

    try:
        problem = await asyncio.wait_for(asyncio.to_thread(_problem_with, url, timeout), timeout)
    except TimeoutError:
        problem = f"did not answer in {timeout:g} s"
    if problem:
        host = url.split("/")[2].partition("?")[0].rpartition("@")[2]
        raise WorkError(f"the health check failed: {host} {problem}. Check that the agent is running.")


def _problem_with(url: str, timeout: float) -> str | None:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import ProxyHandler, build_opener

    try:
        proxies = ProxyHandler({} if urlsplit(url).hostname in _THIS_MACHINE else None)
        build_opener(proxies).open(url, timeout=timeout).close()
    except HTTPError as error:
        error.close()
        return f"answered with HTTP {error.code}"
    except OSError as error:
        return f"cannot be reached ({getattr(error, 'reason', error)})"
    except (HTTPException, ValueError) as error:
        return f"cannot be asked ({type(error).__name__})"
    return None
