"""One private JVM per Python process, started on first use and gone when Python is."""

import atexit
import contextlib
import logging
import os
import secrets
import subprocess
import tempfile
import threading
from typing import Any

from hatstand_launcher import runtime
from hatstand_launcher.runtime import JavaError

__all__ = ["THREAD_NAME", "JavaError", "Jvm", "current"]

THREAD_NAME = "hatstand"


class Jvm:
    """A gateway process. Creating it returns at once; the first call waits until it listens."""

    def __init__(self) -> None:
        command = runtime.gateway()
        for logger in (logging.root, logging.getLogger("py4j.java_gateway")):
            logger.addFilter(_is_not_ours)
        self.token = secrets.token_hex(32)
        self.port = 0
        self._entry: Any = None
        self._lock = threading.Lock()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - open while the JVM lives
        try:
            # Its own session keeps a terminal's Ctrl-C from killing it.
            self.process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=runtime.environment(),
                cwd=runtime.start_folder(),
                start_new_session=True,
                creationflags=runtime.NO_CONSOLE,
            )
        except OSError as error:
            raise JavaError(f"{command[0]} could not be run: {error}. {runtime.REMEDY}") from None
        assert self.process.stdin
        # Not on the command line, which other users can read.
        with contextlib.suppress(BrokenPipeError):  # The handshake says why Java has ended.
            self.process.stdin.write(f"{self.token}\n".encode())

    def call(self, *parts: str) -> list[str]:
        """Send one command to Flat.exchange."""
        from py4j.protocol import Py4JError

        self.wait_until_listening()
        text = "\0".join(part.replace("\0", "\ufffd") for part in parts)
        try:
            answer: str = self._entry.call(text.encode(errors="replace").decode())
        except Py4JError:
            self.stop()
            raise JavaError(f"Java stopped unexpectedly. {self._complaint()}") from None
        return answer.split("\0")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def wait_until_listening(self) -> None:
        from py4j.java_gateway import GatewayParameters, JavaGateway

        with self._lock:
            if self._entry is None:
                parameters = GatewayParameters(
                    port=self._handshake(), auth_token=self.token, enable_memory_management=False
                )
                self._entry = JavaGateway(gateway_parameters=parameters).entry_point

    def _handshake(self) -> int:
        assert self.process.stdout
        said = b""
        for line in self.process.stdout:
            if line.startswith(b"hatstand-port "):
                self.port = int(line.split()[1])
                # Nobody reads this pipe again, and a full one would block a JVM that logs.
                self.process.stdout.close()
                return self.port
            said += line
        self.process.wait()
        raise JavaError(f"Java did not start. {self._complaint(said)} {runtime.REMEDY}")

    def _complaint(self, said: bytes = b"") -> str:
        self._errors.seek(0)
        lines = (said + self._errors.read()).decode(errors="replace").splitlines()
        text = "\n".join(line for line in lines if "incubator" not in line)[:2000]
        return f"Its exit code was {self.process.returncode}" + (f":\n{text}\n" if text else ".")


def _is_not_ours(record: logging.LogRecord) -> bool:
    """py4j logs a traceback for a lost connection, which we report as an error of our own."""
    return record.threadName != THREAD_NAME


_jvm: Jvm | None = None
_lock = threading.Lock()
_inherited: list[Jvm] = []


def current() -> Jvm:
    """Return this process's JVM, replacing one that has died."""
    global _jvm
    with _lock:
        if _jvm is None or _jvm.process.poll() is not None:
            _jvm = Jvm()
        return _jvm


def _forget_parents_jvm() -> None:
    """A child that used its parent's socket would get the parent's answers."""
    global _jvm, _lock
    if _jvm is not None and _jvm.process.stdin:
        # Holding this pipe open would keep the parent's JVM alive after the parent.
        _jvm.process.stdin.close()
        _inherited.append(_jvm)  # Its finalizers must not touch the shared sockets.
    _jvm, _lock = None, threading.Lock()


@atexit.register
def _stop() -> None:
    if _jvm is not None:
        _jvm.stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parents_jvm)
