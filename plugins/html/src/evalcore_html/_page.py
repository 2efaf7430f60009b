"""The page: its template filled in, with styles, scripts and data inside it."""

import base64
import hashlib
from collections.abc import Iterator, Mapping
from importlib.resources import files

import jinja2

from evalcore import Summary, Totals
from evalcore.support import count, percent, rate_text
from evalcore_html._clipping import text
from evalcore_html._keeping import Histogram, Listing, Sample
from evalcore_html._rows import LONGEST_NAME

_STYLES = ("base", "overview", "list", "detail")
_SCRIPTS = ("dom", "values", "timeline", "scores", "detail", "list", "labelling", "main")


def render(summary: Summary, listing: Listing, sample: Sample, histogram: Histogram) -> Iterator[bytes]:
    style = "".join(_asset(f"{name}.css") for name in _STYLES)
    script = "".join(_asset(f"{name}.js") for name in _SCRIPTS)
    cards = sample.cards()
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        name=lambda value: text(value, LONGEST_NAME),
        text=text,
        number="{:,.0f}".format,
        share="{:.2%}".format,
        dollars=lambda cost: "under $0.0001" if 0 < cost < 0.0001 else f"${cost:,.4f}",
        duration=lambda ms: f"{ms:.0f} ms" if ms < 1000 else f"{ms / 1000:,.1f} s",
        counted=count,
        percent=percent,
        rate_text=rate_text,
    )
    parts = environment.get_template("page.html").generate(
        summary=summary,
        agents=_agents(summary),
        tags=_worst_first(summary.by_tag),
        scorers=_worst_first(summary.by_scorer),
        histogram=histogram.counts,
        listing=listing,
        rows=(data.decode() for data in listing.rows()),
        cards=[data.decode() for data in cards],
        sample_key=hashlib.sha256(b"".join(cards)).hexdigest()[:24],
        style=style,
        script=script,
        policy=_policy(style, script),
    )
    return (part.encode() for part in parts)


def _asset(name: str) -> str:
    return (files("evalcore_html") / "page" / name).read_text("utf-8")


def _policy(style: str, script: str) -> str:
    """Only this style and this script apply, and the page can load and send nothing."""
    style_hash, script_hash = (
        base64.b64encode(hashlib.sha256(one.encode()).digest()).decode() for one in (style, script)
    )
    return (
        f"default-src 'none'; style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )


def _agents(summary: Summary) -> list[tuple[str, Totals]]:
    """Runs that could not even be read belong to no agent."""
    return [
        (name, one)
        for name, one in summary.by_agent.items()
        if one.runner or one.model or (one.errors < one.results and len(summary.by_agent) > 1)
    ]


def _worst_first(groups: Mapping[str, Totals]) -> list[tuple[str, Totals]]:
    return sorted(groups.items(), key=lambda item: (item[1].pass_rate or 0, item[0]))
