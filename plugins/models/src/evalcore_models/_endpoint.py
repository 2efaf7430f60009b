"""Where requests go, and with which credentials."""

import re
from collections.abc import Mapping
from urllib.parse import urlsplit, urlunsplit

import attrs

_SHORTEST_SECRET = 6
_OWN_KEYS = ("authorization", "api-key", "x-api-key", "key")
_SECRET_HEADER = re.compile(r"(?i)key|token|secret|auth")


@attrs.frozen(kw_only=True, repr=False)
class Endpoint:
    """`url` is all that may be shown: a `query` can hold a key. The SDK sends `bearer` in its own way."""

    sdk: str
    url: str
    query: Mapping[str, str]
    headers: Mapping[str, str]
    bearer: str | None
    key_advice: str

    def hide(self, text: str) -> str:
        """Some services quote the key that they refuse."""
        named = {**self.query, **self.headers}
        for secret in (self.bearer, *(named[name] for name in named if _SECRET_HEADER.search(name))):
            if secret and len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, "[hidden]")
        return text

    @property
    def routing(self) -> dict[str, str]:
        """The query and headers that may choose who answers. A gateway's keys do, so they count by digest."""
        from hashlib import sha256

        named = {**self.query, **self.headers}
        return {
            name: sha256(named[name].encode()).hexdigest() if _SECRET_HEADER.search(name) else named[name]
            for name in sorted(named)
            if name.lower() not in _OWN_KEYS
        }


def shown(url: str) -> str:
    """A URL without its query."""
    return urlunsplit(urlsplit(url)._replace(query="", fragment="")).rstrip("/")


def origin(url: str) -> tuple[str, str]:
    parts = urlsplit(url)
    return parts.scheme, parts.netloc.lower()


def check_url(url: str, source: str) -> None:
    """The message never quotes the value, which may be a key set in the wrong place."""
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or re.search(r"[\s\x00-\x1f]", url):
        raise ValueError(f"{source} is not a URL. Write it like http://localhost:8000/v1.")
    if "@" in parts.netloc:
        raise ValueError(f"{source} holds a user name or password. Give it as `api_key` or in `headers`.")


def check_header(value: str, source: str) -> None:
    if not (value.isascii() and value.isprintable()):
        raise ValueError(f"{source} holds a line break or a character that is not ASCII. Copy it again.")


def header_lines(text: str) -> dict[str, str]:
    """The `Name: value` lines of a variable such as OPENAI_CUSTOM_HEADERS."""
    pairs = (line.partition(":") for line in text.split("\n"))
    return {name.strip(): value.strip() for name, colon, value in pairs if colon}
