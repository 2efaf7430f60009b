"""Finding what VS Code did, since `code chat` neither waits nor prints."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from evalcore import Context, InputError, Run, Source
from evalcore_copilot._chat import read_finished_chat
from evalcore_copilot._events import read_events
from evalcore_copilot._values import at, text


def user_data_folder(product: str, env: Mapping[str, str]) -> Path:
    if portable := env.get("VSCODE_PORTABLE"):
        return Path(portable, "user-data")
    if sys.platform == "win32":
        usual = env.get("APPDATA") or Path.home() / "AppData/Roaming"
    elif sys.platform == "darwin":
        usual = Path.home() / "Library/Application Support"
    else:
        usual = env.get("XDG_CONFIG_HOME") or Path.home() / ".config"
    return Path(env.get("VSCODE_APPDATA") or usual, product)


class Watcher:
    """Looks for one workspace's chat. A file that cannot be read yet is tried again the next time."""

    def __init__(self, workspace: Path, stop_report: Path, user_data: Path, context: Context) -> None:
        self._workspace, self._stop_report, self._limits = workspace, stop_report, context.limits
        self._storage = user_data / "User" / "workspaceStorage"
        self._is_ours: dict[Path, bool] = {}

    def look(self, *, last_time: bool) -> tuple[Run, Source] | None:
        """The run and its log, once it is over."""
        hooked = self._transcript()
        # The hook can be ahead of the transcript's last lines, so wait for one that ends in the answer.
        if hooked and (hooked[0].error or _ends_in_answer(hooked[0])):
            return hooked
        return self._stored_session() or (hooked if last_time else None)

    def _transcript(self) -> tuple[Run, Source] | None:
        with suppress(InputError, OSError, ValueError):
            if path := text(at(Source(self._stop_report).document, "transcript_path")):
                source = Source(Path(path), limits=self._limits)
                if (run := read_events(source)).messages:
                    return run, source
        return None

    def _stored_session(self) -> tuple[Run, Source] | None:
        # Only a window's folder says whose it is; the chats of other windows are never opened.
        ending = f"/{self._workspace.parent.name}/{self._workspace.name}"
        for marker in self._storage.glob("*/workspace.json"):
            with suppress(InputError, OSError):
                if marker not in self._is_ours and (about := Source(marker).document) is not None:
                    self._is_ours[marker] = str(at(about, "folder")).rstrip("/").endswith(ending)
                for path in marker.parent.glob("chatSessions/*.json*") if self._is_ours.get(marker) else ():
                    source = Source(path, limits=self._limits)
                    if run := read_finished_chat(source):
                        return run, source
        return None


def _ends_in_answer(run: Run) -> bool:
    return any(last.role == "assistant" and last.content for last in (run.messages or ())[-1:])
