"""The hatstand command, which runs the command line's jar."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from urllib.parse import quote

from . import runtime


def main() -> int:
    """Run the command line on this process's arguments, and return its exit code."""
    if runtime.working_folder_is_gone():
        # Starting elsewhere would change what the arguments' file names mean.
        print(f"hatstand: {runtime.NO_FOLDER} Change to one that exists.", file=sys.stderr)
        return 3
    try:
        java = runtime.java("command")
    except runtime.JavaError as error:
        print(f"hatstand: {error}", file=sys.stderr)
        return 3
    command = [
        *java,
        f"-Dhatstand.terminal={os.isatty(2)}",
        # On Windows, Java expands wildcards and loses characters outside the system's code page.
        "-Dhatstand.encodedArguments=true",
        "-jar",
        str(runtime.JARS / "hatstand-cli.jar"),
        *(quote(word, safe="/", errors="surrogateescape") for word in sys.argv[1:]),
    ]
    try:
        if os.name == "posix":
            os.execve(command[0], command, runtime.environment())
        # Java gets the console's Ctrl-C too, and is left to tidy up.
        signal.signal(signal.SIGINT, lambda *_: None)
        with _console_in_utf8():
            return subprocess.call(command)
    except OSError as error:
        print(f"hatstand: {command[0]} could not be run: {error}.", file=sys.stderr)
        return 3


@contextlib.contextmanager
def _console_in_utf8() -> Iterator[None]:
    with contextlib.ExitStack() as restore:
        if sys.platform == "win32":
            kernel = ctypes.windll.kernel32
            restore.callback(kernel.SetConsoleOutputCP, kernel.GetConsoleOutputCP())
            kernel.SetConsoleOutputCP(65001)
        yield
