"""The one way to disk: a file is replaced whole or left as it was, and no draft stays behind."""

import contextlib
import errno
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from .results import InputError

ENDING_SIGNALS = ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGXCPU")


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Refuses, before any work, a name that cannot be written or that leads to an input."""
    if not output.parent.is_dir():
        raise InputError(f"{output}: the folder {output.parent} does not exist")
    if output.is_dir():
        raise InputError(f"{output}: this is a folder")
    for source in inputs:
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output}: this is the input {source}; choose another name")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk. A link is followed, and a pipe written to."""
    pipes = [path for path in contents if path.exists() and not path.is_file()]
    for path in pipes:
        path.write_bytes(contents[path])
    targets = {path: path.resolve() for path in contents if path not in pipes}
    drafts = {path: target.with_name(f".structpca-{secrets.token_hex(8)}")
              for path, target in targets.items()}
    with _signals_deferred():
        try:
            for path, target in targets.items():
                _write_draft(drafts[path], target, contents[path])
            for path, target in targets.items():
                drafts[path].replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from error
        finally:
            for draft in drafts.values():
                with contextlib.suppress(OSError):
                    draft.unlink()


def _write_draft(draft: Path, target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    with draft.open("xb") as file:
        with contextlib.suppress(OSError):  # A new file, or a file system without modes.
            shutil.copymode(target, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # A network file system may report a full disk only now.


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    """A mask would not do, since any thread of BLAS could then take the signal."""
    held: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in signal.Signals:
            if number.name in ENDING_SIGNALS and signal.getsignal(number) is not None:
                handlers[number] = signal.signal(number, lambda came, _: held.append(came))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for came in held:
            signal.raise_signal(came)
