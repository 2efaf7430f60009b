"""A chat model as a judge and as a target, whichever service has it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar
from urllib.parse import parse_qsl, urlsplit

import attrs

from evalcore import Case, Message, Reply, Run
from evalcore.support import to_json
from evalcore_models._endpoint import Endpoint, check_header, check_url, header_lines, origin, shown
from evalcore_models._options import Options
from evalcore_models._wire import Wire

if TYPE_CHECKING:
    from evalcore_models._session import Session


@attrs.frozen(kw_only=True, slots=False)
class Model(Options):
    """A provider says where its service is and how it is spoken to."""

    SDK: ClassVar[str] = "openai"
    PATH: ClassVar[str] = "/chat/completions"
    DEFAULT_URL: ClassVar[str] = ""
    URL_VARIABLE: ClassVar[str] = ""
    KEY_VARIABLES: ClassVar[tuple[str, ...]] = ()
    HEADERS_VARIABLE: ClassVar[str] = ""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.context.checking:
            if self.base_url and "${{" not in self.base_url:
                check_url(self._address, "`base_url`")
            return
        if not self._address:
            raise ValueError(f"the variable {self.URL_VARIABLE} is not set. Set it, or give `base_url`.")
        check_url(self._address, "`base_url`" if self.base_url else self.URL_VARIABLE)
        found = self._variable(*self.KEY_VARIABLES) if self._is_usual_address else ""
        key = (self.api_key or "").strip() or found
        check_header(key, "`api_key`" if self.api_key else self.KEY_VARIABLES[0])
        if not key and self._needs_key:
            raise ValueError(f"there is no key. {self._key_advice}")
        for name, value in self.headers.items():
            check_header(name + value, "`headers`")
        object.__setattr__(self, "api_key", key or None)  # the core hides what this field holds

    @property
    def identity(self) -> str:
        if self.context.checking:
            return ""
        from hashlib import sha256

        routing = sha256(to_json(self.endpoint.routing)).hexdigest()
        return to_json([self.endpoint.url, routing, self.structured_output, self._wire().settings()]).decode()

    @cached_property
    def endpoint(self) -> Endpoint:
        usual = self._usual_headers() if self._is_usual_address else {}
        return Endpoint(
            sdk=self.SDK,
            url=shown(self._address).removesuffix(self.PATH) + self.PATH,
            query=dict(parse_qsl(urlsplit(self._address).query)),
            headers={name.lower(): value for name, value in {**usual, **self.headers}.items()},
            bearer=self.api_key,
            key_advice=self._key_advice,
        )

    async def start(self) -> None:
        self._session.open()

    async def chat(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Reply:
        answer = await self._session.ask(messages, schema)
        return Reply(
            text=answer.text,
            model=answer.model,
            input_tokens=answer.usage.input_tokens,
            output_tokens=answer.usage.output_tokens,
            cacheable=not answer.seems_cut(messages),
        )

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        answer = await self._session.ask(case.messages or [Message(role="user", content=case.input)], None)
        said = Message(role="assistant", content=answer.text)
        return Run(answer=answer.text, model=answer.model, messages=(said,), usage=answer.usage)

    async def aclose(self) -> None:
        if (session := vars(self).pop("_session", None)) is not None:
            await session.aclose()

    @cached_property
    def _session(self) -> "Session":
        from evalcore_models._session import Session

        return Session(self, self.endpoint, self._wire())

    def _wire(self) -> Wire:
        from evalcore_models._openai_wire import OpenAIWire

        return OpenAIWire(self, self._cap_names)

    @property
    def _cap_names(self) -> tuple[str, str]:
        """The output cap's names, in the order tried. Local servers ignore the newer one in silence."""
        return "max_tokens", "max_completion_tokens"

    @property
    def _needs_key(self) -> bool:
        return True

    def _expand(self, written: str) -> str:
        """The base URL that a user means by what they wrote."""
        return written

    def _usual_headers(self) -> dict[str, str]:
        return header_lines(self._variable(self.HEADERS_VARIABLE))

    @property
    def _usual_address(self) -> str:
        written = self._variable(self.URL_VARIABLE) or self.DEFAULT_URL
        return written and self._expand(written)

    @property
    def _address(self) -> str:
        written = (self.base_url or "").strip()
        return self._expand(written) if written else self._usual_address

    @property
    def _is_usual_address(self) -> bool:
        """The environment's key belongs to the environment's endpoint, and is sent to no other."""
        return not self._usual_address or origin(self._address) == origin(self._usual_address)

    @property
    def _key_advice(self) -> str:
        variable = self.KEY_VARIABLES[0]
        if self._is_usual_address:
            return f"Set a valid one in the variable {variable}, or as the target's `api_key`."
        return f"Give the target a valid `api_key`: {variable} is not sent to another `base_url` unasked."

    def _variable(self, *names: str) -> str:
        return next(filter(None, (self.context.env.get(name, "").strip() for name in names)), "")
