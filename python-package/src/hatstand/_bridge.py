"""The Python end of Flat.exchange: py4j for control, temporary files for arrays."""

import contextlib
import mmap
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from io import FileIO
from typing import Any

import numpy as np
import pandas as pd
from hatstand_launcher import runtime
from numpy.typing import NDArray
from pandas.api.types import is_list_like

from . import _jvm
from ._rows import label_text, names_at

Floats = NDArray[np.float64]
Tables = dict[str, dict[str, Any]]

# A smaller file is read into memory, so that many small results hold no file descriptors.
_MAP_FROM_BYTES = 1 << 23
_WRITE_VALUES = 1 << 19
_ERRORS = {"input": ValueError, "io": OSError, "memory": MemoryError}


@dataclass
class Reply:
    """Java's tables, and the arrays as they were sent, safe from later changes by the caller."""

    tables: Tables
    sent: dict[str, Floats]
    digest: str | None


def ask(query: str, **settings: object) -> Tables:
    """Run a query that needs no data."""
    return Job({"query": query, **settings}, {}, {}).finish().tables


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@dataclass
class Job:
    """One request. `labels` name the rows and groups when Java asks.

    Java holds on to the `lasting` arrays, and is not sent those of a `digest` that it still has.
    """

    request: dict[str, object]
    arrays: Mapping[str, NDArray[Any]]
    labels: Mapping[str, "pd.Index[Any]"]
    lasting: Collection[str] = ()
    digest: str | None = None
    # For each kind of label that is a variable, its values in some rows.
    values: Mapping[str, Callable[[list[int]], Iterable[Any]]] = field(default_factory=dict)

    def finish(self) -> Reply:
        self.progress = shown = ""
        self.cancelled, self.finished = threading.Event(), threading.Event()
        self.outcome: Reply | BaseException = KeyboardInterrupt()
        try:
            # py4j mangles a KeyboardInterrupt, so it runs on a thread that never gets one.
            threading.Thread(target=self._run, name=_jvm.THREAD_NAME, daemon=True).start()
            while not self.finished.wait(0.1):
                if self.progress != shown and _is_watched():
                    shown = self.progress
                    print(f"\r{shown}", end="", file=sys.stderr, flush=True)
        except BaseException:
            self.cancelled.set()
            self.finished.wait(5)
            raise
        finally:
            if shown:
                print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
        if isinstance(self.outcome, Reply):
            return self.outcome
        raise self.outcome

    def _run(self) -> None:
        try:
            try:
                self.outcome = self._attempt(_jvm.current())
            except _NotOpenedError:
                # The JVM had died since the last call. Nothing was lost, so a new one takes over.
                self.outcome = self._attempt(_jvm.current())
        except BaseException as error:  # noqa: BLE001 - raised again on the caller's thread
            self.outcome = error
        finally:
            self.finished.set()

    def _attempt(self, jvm: _jvm.Jvm) -> Reply:
        with contextlib.ExitStack() as cleanup:
            file, results, job = self._open(jvm, cleanup)
            # The digest is of the file, which holds a matrix by rows or by columns.
            order = "C" if _is_row_major(self.arrays.get("x", np.empty(0))) else "F"
            known = self.digest and self.digest.startswith(order)
            held = _checked(jvm.call("recall", job, str(self.digest)[1:]))[1:] if known else []
            try:
                self._write(file, held)
            except OSError as error:
                raise _no_room(error) from None
            answer = _checked(jvm.call("start", job, *pairs(self.request)))
            while answer[0] != "done":
                self._check_cancelled()
                if answer[0] == "labels":
                    kind, rows = answer[1], [int(row) for row in answer[2:]]
                    describe = self.values.get(kind)
                    names = describe(rows) if describe else names_at(self.labels[kind], rows)
                    answer = _checked(jvm.call("labels", job, *map(label_text, names)))
                else:
                    self.progress = answer[1]
                    answer = _checked(jvm.call("poll", job))
            if self.lasting:
                self.digest = order + _checked(jvm.call("hold", job, *self.lasting))[1]
            return self._read(_values(file), _values(results), answer[1:])

    def _open(self, jvm: _jvm.Jvm, cleanup: contextlib.ExitStack) -> tuple[FileIO, FileIO, str]:
        """Return the files for arrays and results, whose names Java removes, and the job."""
        was_listening = jvm.port != 0
        jvm.wait_until_listening()
        # Windows keeps an open file's name, so ours are closed first and removed last.
        names, jobs, files = (cleanup.enter_context(contextlib.ExitStack()) for _ in range(3))

        def create() -> tuple[FileIO, str]:
            try:
                descriptor, path = tempfile.mkstemp(prefix="hatstand-")
            except OSError as error:
                raise _no_room(error) from None
            names.callback(_remove, path)
            return files.enter_context(FileIO(descriptor, "r+")), runtime.file_name(path)

        (file, path), (results, results_path) = create(), create()
        layout = pairs({name: array.size for name, array in self.arrays.items()})
        try:
            (job,) = _checked(jvm.call("open", path, *layout))
            jobs.callback(_close, jvm, job)
            _checked(jvm.call("reply", job, results_path))
        except _jvm.JavaError as error:
            raise (_NotOpenedError(*error.args) if was_listening else error) from None
        return file, results, job

    def _write(self, file: FileIO, held: list[str]) -> None:
        end = 0
        self.places: dict[str, int] = {}
        for name, array in self.arrays.items():
            if name in held:
                continue
            self.places[name] = end
            by_row = _is_row_major(array)
            lines = array if by_row or array.ndim == 1 else array.T
            step = max(1, _WRITE_VALUES // max(1, lines[:1].size))
            for start in range(0, len(lines) if array.size else 0, step):
                self._check_cancelled()
                data = np.ascontiguousarray(lines[start : start + step], "<f8").data.cast("B")
                while data:
                    data = data[file.write(data) :]
            end += array.size
        if "x" in self.arrays:
            self.request["row_major"] = _is_row_major(self.arrays["x"])

    def _read(self, data: Floats, values: Floats, manifest: list[str]) -> Reply:
        tables: Tables = {}
        at = 0
        while at < len(manifest):
            table, column, kind = manifest[at : at + 3]
            place, length, count = map(int, manifest[at + 3 : at + 6])
            part = values[place : place + length] if place >= 0 else np.zeros(length, np.int8)
            levels = manifest[at + 6 : at + 6 + count]
            tables.setdefault(table, {})[column] = self._convert(kind, part, levels)
            at += 6 + count
        sent = {
            name: data[self.places[name] :][: array.size].reshape(
                array.shape, order="C" if _is_row_major(array) else "F"
            )
            for name, array in self.arrays.items()
            if name in self.places
        }
        return Reply(tables, sent, self.digest)

    def _convert(self, kind: str, values: NDArray[Any], levels: list[str]) -> Any:
        if kind == "number":
            return values
        if kind == "boolean":
            return values != 0
        if kind == "code":
            return values.astype(np.int8, copy=False), levels
        if kind == "every_row":
            return self.labels["rows"]
        whole = values.astype(np.int64)
        if kind == "group":
            return _named(self.labels["groups"], whole)
        if kind == "text":
            return np.array(levels, dtype=object)[whole]
        return _named(self.labels["rows"], whole) if kind == "row" else whole

    def _check_cancelled(self) -> None:
        if self.cancelled.is_set():
            raise KeyboardInterrupt


class _NotOpenedError(_jvm.JavaError):
    pass


def _values(file: FileIO) -> Floats:
    size = os.fstat(file.fileno()).st_size
    # Windows cannot remove a file while it is mapped.
    if size >= _MAP_FROM_BYTES and os.name == "posix":
        return np.frombuffer(mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ), "<f8")
    file.seek(0)
    return np.frombuffer(file.readall(), "<f8")


def _named(labels: "pd.Index[Any]", positions: NDArray[Any]) -> "pd.Index[Any]":
    """Return the labels at some positions, with None at -1."""
    names = names_at(labels, np.maximum(positions, 0))
    if (positions >= 0).all():
        return names
    found = [name if at >= 0 else None for name, at in zip(names, positions, strict=True)]
    return pd.Index(found, dtype=object, tupleize_cols=False)


def _is_row_major(array: NDArray[Any]) -> bool:
    return array.ndim == 2 and abs(array.strides[0]) > abs(array.strides[1])


def pairs(request: Mapping[str, Any]) -> list[str]:
    """Return keys and values in turn. A list repeats its key, and None leaves it out."""
    lists = {key: v if is_list_like(v) else [v] for key, v in request.items() if v is not None}
    return [text for key, items in lists.items() for item in items for text in (key, str(item))]


def _checked(answer: list[str]) -> list[str]:
    if answer[0] == "error":
        raise _ERRORS.get(answer[1], _jvm.JavaError)(answer[2])
    return answer


def _no_room(error: OSError) -> OSError:
    return OSError(
        error.errno,
        f"Cannot write to the temporary folder {tempfile.gettempdir()} ({error.strerror}). "
        "Free some space there, or set TMPDIR to a folder with room.",
    )


def _close(jvm: _jvm.Jvm, job: str) -> None:
    if jvm.process.poll() is None:
        with contextlib.suppress(_jvm.JavaError):
            jvm.call("close", job)


def _remove(path: str) -> None:
    # Windows denies access to a name that Java has removed but still holds.
    with contextlib.suppress(FileNotFoundError, PermissionError):
        os.remove(path)
