"""Results as YAML documents that read the same in YAML 1.1 and 1.2."""

from typing import Any

import yaml

from evalcore.support import parse_json, to_json
from evalcore_agentv._yaml import plain_value


class _Dumper(yaml.SafeDumper):
    pass


def _text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    style: str | None
    if "\x85" in text or "\u2028" in text or "\u2029" in text or plain_value(text) is not text:
        style = '"'
    else:
        style = "|" if "\n" in text else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _text)


def yaml_document(record: Any) -> bytes:
    plain = parse_json(to_json(record))
    text = yaml.dump(
        plain, Dumper=_Dumper, explicit_start=True, sort_keys=False, allow_unicode=True, width=1 << 30
    )
    return text.encode()
