"""The process that runs a user's estimator in a sweep. The program appends this to problem.py.

Descriptor 3 is a socket to the program, and 4 a file for the traceback of a crash. A message is a
word of 16 bytes, a count of bytes, and those bytes.
"""

import contextlib
import ctypes
import faulthandler
import linecache
import os
import random
import signal
import socket
import struct
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from .problem import Array, Problem, finite_array

HEAD = struct.Struct("16sQ")


class Link:
    def __init__(self) -> None:
        self.socket = socket.socket(fileno=3)
        self.socket.set_inheritable(False)

    def send(self, word: str, content: Any = b"") -> None:
        self.socket.sendall(HEAD.pack(word.encode(), memoryview(content).nbytes))
        self.socket.sendall(content)

    def _take(self, count: int) -> Any:
        content = np.empty(count, np.uint8)
        rest = content.data
        while rest:
            got = self.socket.recv_into(rest)
            if got == 0:
                os._exit(0)
            rest = rest[got:]
        return content

    def receive(self) -> tuple[str, Any]:
        word, count = HEAD.unpack(self._take(HEAD.size))
        return word.rstrip(b"\0").decode(), self._take(count)

    def ask(self, question: str, numbers: "Array",
            function: "Callable[[Array], Array] | None") -> "Array":
        self.send("?" + question, numbers)
        failure = None
        word, content = self.receive()
        while word == "evaluate" and function is not None:
            try:
                self.send("values", function(content.view(np.float64)))
            except BaseException as error:
                failure = error
                self.send("values")
            word, content = self.receive()
        if word == "refusal":
            raise failure or ValueError(content.tobytes().decode())
        answer: Array = content.view(np.float64)
        return answer

    def report(self, error: BaseException) -> None:
        """Without the frames of this file and of problem.py."""
        found = traceback.TracebackException.from_exception(error)
        found.stack[:] = [frame for frame in found.stack if frame.filename != "<string>"]
        self.send("error", "".join(found.format()).encode(errors="replace"))


def loaded(name: str, path: str, source: str) -> Any:
    module = sys.modules["structpca_estimator"] = types.ModuleType("structpca_estimator")
    module.__file__ = path
    sys.path.insert(0, os.path.dirname(path))
    linecache.cache[path] = len(source), None, source.splitlines(True), path
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    if not callable(getattr(module, name, None)):
        raise NameError(f"the file defines no function {name}")
    return getattr(module, name)


def run(link: Link, function: Any) -> str:
    problem = Problem(link.ask)
    # A trial must not depend on which others this process has run.
    random.seed(problem._seed)
    np.random.seed(problem._seed % 2**32)
    result = function(problem)
    yields = isinstance(result, Iterator)
    word = None
    for estimate in result if yields else [result]:
        link.send("estimate", finite_array(estimate, "the estimate", problem.n))
        if (word := link.receive()[0]) != "more":
            break
    if word is None:
        raise ValueError("the function yielded no estimate")
    return "yielded" if yields else "returned"


def serve() -> None:
    # Among the program's other descriptors is its lock on the results file.
    for name in os.listdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            if int(name) > 4:
                os.close(int(name))
    set_parent_death_signal = 1
    ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL.value)
    faulthandler.enable(4)
    link = Link()
    link.send("ready")
    function = None
    while True:
        word, content = link.receive()
        try:
            if word == "load":
                function = loaded(*content.tobytes().decode().split("\0"))
            link.send("ready" if word == "load" else run(link, function))
        except BaseException as error:
            link.report(error)


if __name__ == "__main__":
    serve()
