"""Runs a page's examples, to learn what the page should show."""

import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
from dataclasses import replace
from pathlib import Path

from console import SEPARATOR
from pages import ROOT, Example, examples, parse

_WIDTH = 100
_R_OPENING = f"""options(warn = 1, width = {_WIDTH}, warning.length = 8000)
globalCallingHandlers(packageStartupMessage = function(m) invokeRestart("muffleMessage"))
"""
_JAVA_PACKAGES = ["java.util", "java.nio.file", "org.hatstand"] + [
    f"org.hatstand.{name}" for name in ("rows", "measures", "rules", "report", "subsets", "checks")
]


def _program(language: str, blocks: list[str]) -> tuple[list[str | Path], str]:
    """Return a command, and the text of the file that it runs."""

    def joined(say: str) -> str:
        return "".join(f"{block}{say.format(SEPARATOR)}\n" for block in blocks)

    if language == "python":
        return [sys.executable, Path(__file__).with_name("console.py")], json.dumps(blocks)
    if language == "r":
        return ["Rscript"], _R_OPENING + joined('writeLines("{}")')
    if language == "sh":
        return ["bash", "-e", "-o", "pipefail"], joined('echo "{}"')
    imports = "".join(f"import {name}.*;\n" for name in _JAVA_PACKAGES)
    body = joined('System.out.println("{}");')
    main = f"class Example {{ public static void main(String[] args) {{\n{body}}}}}"
    jar = ROOT / "java/core/target/hatstand.jar"
    return ["java", "-Dfile.encoding=UTF-8", "-cp", jar], imports + main


def _outputs(language: str, blocks: list[str], folder: Path) -> list[str]:
    command, text = _program(language, blocks)
    (folder / f"example.{language}").write_text(text)
    done = subprocess.run(
        [*command, f"example.{language}"],
        cwd=folder,
        env=os.environ | {"LC_ALL": "C.UTF-8", "MPLBACKEND": "Agg", "SPARK_LOCAL_IP": "127.0.0.1"},
        stdout=subprocess.PIPE,
        # Python's warnings are printed by the console, and the rest is Spark's log.
        stderr=subprocess.PIPE if language == "python" else subprocess.STDOUT,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"The {language} examples failed:\n{done.stdout}{done.stderr or ''}")
    return [_wrapped(output) for output in done.stdout.split(f"{SEPARATOR}\n")[:-1]]


def _wrapped(output: str) -> str:
    """Break long sentences as a terminal would, and leave the lines of tables whole."""
    lines = []
    for line in output.rstrip().splitlines():
        if len(line) > _WIDTH and not re.search(r"\S  ", line):
            indent = line[: len(line) - len(line.lstrip())]
            lines += textwrap.wrap(
                line,
                _WIDTH,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
        else:
            lines.append(line.rstrip())
    return "".join(f"{line}\n" for line in lines)


def rerun(markdown: str) -> tuple[str, dict[str, bytes]]:
    """Return the page with its true outputs, and its pictures by their paths in it."""
    found = examples(markdown)
    printed: list[dict[str, str]] = [{} for _ in found]
    pictures = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for link in ("bin", "conformance", "java"):
            (folder / link).symlink_to(ROOT / link)
        for language in sorted({language for example in found for language in example.code}):
            places = [k for k, example in enumerate(found) if language in example.code]
            outputs = _outputs(language, [found[k].code[language] for k in places], folder)
            for number, (k, output) in enumerate(zip(places, outputs, strict=True)):
                printed[k][language] = output
                if language == "python" and found[k].picture:
                    pictures[found[k].picture] = (folder / f"figure-{number}.png").read_bytes()
    true = map(_shared, printed)
    parts = [
        replace(p, output=next(true)) if isinstance(p, Example) else p for p in parse(markdown)
    ]
    return "".join(map(str, parts)), pictures


def _shared(outputs: dict[str, str]) -> str:
    """Return an example's one output. Python's may differ in spaces and the intercept's name."""
    words = {"".join(text.replace("(Intercept)", "Intercept").split()) for text in outputs.values()}
    if len(words) > 1:
        raise RuntimeError("Two languages print different things:\n" + "\n".join(outputs.values()))
    return outputs.get("r", next(iter(outputs.values())))


def same_picture(path: Path, drawn: bytes) -> bool:
    def fingerprint(png: bytes) -> list[bytes]:
        return re.findall(rb"tEXtComment\0([0-9a-f]{16})", png)

    return path.exists() and fingerprint(path.read_bytes()) == fingerprint(drawn) != []
