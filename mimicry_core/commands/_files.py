"""Replacing a reader's files, so that an interruption or a full disk changes none of them."""

import os
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has them all
_REQUESTS_TO_STOP = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Within this, every request to stop acts as Ctrl-C does, until `put_in_place` is called."""
    handlers = {request: signal.getsignal(request) for request in _REQUESTS_TO_STOP}
    for request, handler in handlers.items():
        if handler == signal.SIG_DFL:
            signal.signal(request, signal.default_int_handler)
    try:
        yield
    finally:
        for request, handler in handlers.items():
            signal.signal(request, handler)


def put_in_place(contents: dict[Path, bytes]) -> None:
    """Write each file under another name, and then rename them all.

    This is a command's last step, and requests to stop are ignored from here on. Raises OSError,
    naming them, if some files could not be replaced.
    """
    for request in _REQUESTS_TO_STOP:
        signal.signal(request, signal.SIG_IGN)
    drafts, stuck = {}, []
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            target = path.resolve()  # through a symbolic link, which may lead to another disk
            # A file takes its rights from the folder in which it is made, so we make it there.
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}")
            drafts[target].write_bytes(content)
            if target.exists():
                shutil.copymode(target, drafts[target])
        for target, draft in drafts.items():
            try:
                os.replace(draft, target)
            except OSError as error:
                stuck.append(f"{target} ({error.strerror})")
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    if stuck:
        raise OSError(
            f"all is updated except {', '.join(stuck)}. "
            "Close any program that has them open, and run again."
        )
