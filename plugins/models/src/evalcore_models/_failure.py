"""A request that failed, and what that means for the run."""

import re
import time
from collections.abc import Mapping
from math import isfinite
from typing import Any

from evalcore.support import as_text, one_line, parse_json
from evalcore_models._wire import mapping

KEPT = 4000

# Gemini says "You exceeded your current quota" of its limit per minute too, so that phrase is no guide.
_SPENT = re.compile(
    r"insufficient_quota|credit.balance|spend_limit|budget_exceeded|billing_hard_limit|PerDay"
    r"|usage_limit|(specified|workspace) (API )?usage limit",
    re.IGNORECASE,
)
_BAD_KEY = re.compile(r"(?i)invalid.api.key|api.key.(invalid|not valid|expired)|pass a valid api key")
_NO_MODEL = re.compile(
    r"(?i)model_not_found|DeploymentNotFound|invalid model|not a valid model|model \S+ does not exist"
)
_FILTERED = re.compile(r"(?i)content.?(filter|policy)|(input|prompt) was flagged")
_TOO_LONG = re.compile(r"(?i)context.(length|window|size|limit)|prompt is too long|request.too.large")
_RETRY_DELAY = re.compile(r'"retryDelay":\s*"([\d.]+)s"')  # Gemini sends no header


class Failure(Exception):
    """`status` is None when nothing came back, and then `body` says why."""

    def __init__(
        self, status: int | None, body: str, headers: Mapping[str, str] | None = None, message: str = ""
    ) -> None:
        self.status, self.body, self.headers = status, body[:KEPT], headers or {}
        error = _error_in(body)
        self.message = as_text(message or error.get("message") or error.get("detail") or body)[:KEPT]
        self.parameter = as_text(error.get("param"))
        labels = (as_text(error.get(key))[:KEPT] for key in ("type", "code", "details"))
        self._said = " ".join([*labels, self.message])
        prefix = "" if status is None else f"HTTP {status}: "
        super().__init__(prefix + (one_line(self.message, 300) or "no message"))

    @property
    def is_filtered(self) -> bool:
        return self.status in (400, 403) and bool(_FILTERED.search(self._said))

    @property
    def is_too_long(self) -> bool:
        return self.status == 413 or bool(_TOO_LONG.search(self._said))

    @property
    def is_spent(self) -> bool:
        return self.status == 402 or (
            self.status in (200, 400, 403, 422, 429) and bool(_SPENT.search(self._said))
        )

    @property
    def is_bad_key(self) -> bool:
        if self.status == 403 and self.body.lstrip().startswith("<"):
            return False  # a firewall's page, which may be about this one prompt
        return self.status in (401, 403) or (self.status == 400 and bool(_BAD_KEY.search(self._said)))

    @property
    def is_unknown_model(self) -> bool:
        return self.status == 404 or (self.status == 400 and bool(_NO_MODEL.search(self._said)))

    def rejected(self, optional: Mapping[str, str]) -> str | None:
        """Which of a request's `optional` parts the error names. llama-cpp-python says so with a 500."""
        if self.status not in (400, 422, 500, 501) or self.is_filtered or self.is_too_long:
            return None
        for text in (self.parameter, self.message):
            found = {name: re.search(pattern, text, re.IGNORECASE) for name, pattern in optional.items()}
            if places := {name: match.start() for name, match in found.items() if match}:
                return min(places, key=places.__getitem__)
        return None

    def is_passing(self, statuses: tuple[int, ...] | None) -> bool:
        """Whether the same request may succeed later."""
        if self.status is None:
            return True
        if (advice := self.headers.get("x-should-retry")) in ("true", "false"):
            return advice == "true"
        if self.is_too_long:
            return False
        if statuses is not None:
            return self.status in statuses
        return self.status in (408, 409, 429) or self.status >= 500

    @property
    def asked_wait(self) -> float | None:
        """The seconds that the service wants to be left alone."""
        if (milliseconds := _number(self.headers.get("retry-after-ms"))) is not None:
            return milliseconds / 1000
        if not (written := self.headers.get("retry-after")):
            return _number(delay[1]) if (delay := _RETRY_DELAY.search(self.body)) else None
        if (seconds := _number(written)) is not None:
            return seconds
        from email.utils import mktime_tz, parsedate_tz

        try:
            return max(mktime_tz(date) - time.time(), 0) if (date := parsedate_tz(written)) else None
        except (ValueError, OverflowError):
            return None


def _error_in(body: str) -> Mapping[str, Any]:
    try:
        parsed = parse_json(body)
    except ValueError:
        return {}
    whole = mapping(parsed[0] if isinstance(parsed, list) and parsed else parsed)  # Gemini sends a list
    error = whole.get("error") or whole
    return error if isinstance(error, dict) else {"message": error}


def _number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if isfinite(number) and number >= 0 else None
