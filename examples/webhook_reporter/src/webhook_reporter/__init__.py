"""The webhook reporter."""

import os
import urllib.request

import attrs

from evalcore import Summary, WorkError, hookimpl
from evalcore.support import rate_text, to_json

_TOTALS = ("results", "passed", "borderline", "failed", "errors", "pass_rate", "interval", "stopped")


@attrs.frozen
class Webhook:
    """Post the run's totals to a webhook as JSON, with a sentence in `text` for chat services.

    url: the address. By default, the variable EVAL_WEBHOOK_URL.
    title: what the message calls the run.
    """

    # Whoever has the address can post, so it is a secret. repr=False keeps it out of every output.
    url: str = attrs.field(factory=lambda: os.environ.get("EVAL_WEBHOOK_URL", ""), repr=False)
    title: str = "Evaluation"

    def __attrs_post_init__(self) -> None:
        if not self.url.startswith(("https://", "http://")):
            raise ValueError("`url` must be an http or https address. Set EVAL_WEBHOOK_URL.")

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> None:
        text = f"{self.title}: {rate_text(summary)} passed, {summary.errors} not scored"
        body = {"text": text, **{name: getattr(summary, name) for name in _TOTALS}}
        request = urllib.request.Request(self.url, to_json(body), {"Content-Type": "application/json"})
        try:
            urllib.request.urlopen(request, timeout=30).close()
        except OSError as error:
            raise WorkError(f"the webhook did not take the summary: {error}") from None


@hookimpl
def evalcore_reporters() -> dict[str, type]:
    return {"webhook": Webhook}
