"""A cluster on loopback, in a process of its own that ends when ours does, however ours ends.

Apart from us, it misses the terminal's Ctrl-C, cannot write to the console, and never runs the
caller's script again, as a worker spawned from here would.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evalcore import InputError

_CLOSING_SECONDS = 10


@contextmanager
def local_cluster(processes: int) -> Iterator[Callable[[], str]]:
    """Gives a function that waits for the scheduler's address."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    with tempfile.TemporaryDirectory(prefix="evalcore-dask-", ignore_cleanup_errors=True) as folder:
        log = Path(folder, "log")
        with log.open("wb") as errors:
            child = subprocess.Popen(
                [*command, json.dumps([processes, folder, list(map(str, sys.path))])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=sys.platform != "win32",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

        def address() -> str:
            if child.stdout and (line := child.stdout.readline().decode().strip()):
                return line
            child.wait()
            cause = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
            raise InputError(f"the local Dask cluster did not start ({cause}). Run without --executor.")

        with child:
            try:
                yield address
            finally:
                with suppress(subprocess.TimeoutExpired):
                    child.communicate(timeout=_CLOSING_SECONDS)
                child.kill()  # its workers end with it


def serve() -> None:
    """Print the address, and keep the cluster until our input ends."""
    processes, folder, sys.path[:] = json.loads(sys.argv[1])
    answer = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # what a scorer prints goes to the log

    import dask
    from distributed import LocalCluster

    settings = {
        "temporary-directory": folder,
        "distributed.worker.daemon": False,  # a scorer may start processes
        "distributed.nanny.pre-spawn-environ": {},  # agents get the user's environment, not Dask's tuning
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
    }
    with (
        dask.config.set(settings),
        LocalCluster(  # type: ignore[no-untyped-call]
            host="127.0.0.1",
            n_workers=processes,
            threads_per_worker=1,
            memory_limit=0,
            dashboard_address="127.0.0.1:0",  # its HTTP server cannot be turned off, and None means port 8787
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
    ):
        with answer:
            print(cluster.scheduler_address, file=answer)
        sys.stdin.read()
    shutil.rmtree(folder, ignore_errors=True)  # our parent cannot, if it was killed
