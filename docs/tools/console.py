"""Runs a page's Python blocks as a notebook would, and saves what they draw."""

import ast
import hashlib
import json
import sys
import warnings
from pathlib import Path
from typing import Any

SEPARATOR = "-- the next block --"


def fingerprint(figure: Any) -> str:
    """Digest a figure's words and numbers. Its pixels would change with fonts and versions."""
    parts: list[object] = []
    for ax in figure.axes:
        paths = [line.get_xydata() for line in ax.lines]
        for drawn in ax.collections:
            paths += getattr(drawn, "get_segments", list)() or [drawn.get_offsets()]
        parts += [f"{value + 0.0:.4g}" for path in paths for value in path.round(9).ravel()]
        parts += [ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
        parts += [
            (text.get_text(), *map("{:.4g}".format, text.get_position())) for text in ax.texts
        ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def run(blocks: list[str]) -> None:
    warnings.showwarning = lambda message, *_: print(f"Warning: {message}")
    warnings.simplefilter("ignore", FutureWarning)  # These come and go with other libraries.
    names: dict[str, Any] = {"__name__": "__main__"}
    for number, block in enumerate(blocks):
        *first, last = ast.parse(block).body
        exec(compile(ast.Module(first, []), "<example>", "exec"), names)
        exec(compile(ast.Interactive([last]), "<example>", "single"), names)
        plt = sys.modules.get("matplotlib.pyplot")
        if plt and plt.get_fignums():
            metadata = {"Software": None, "Comment": fingerprint(plt.gcf())}
            plt.savefig(f"figure-{number}.png", dpi=110, metadata=metadata)
            plt.close("all")
        print(SEPARATOR)


if __name__ == "__main__":
    run(json.loads(Path(sys.argv[1]).read_text()))
