"""The command behind bin/conformance."""

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from . import cases, compare, runners
from .cases import LANGUAGES, Case
from .compare import Outcome


def run(chosen: list[Case], languages: list[str], work: Path) -> bool:
    """Print the table of case by language, and return whether everything passed."""
    ready = [case for case in chosen if case.is_available]
    results: dict[tuple[str, str], Outcome] = {}
    if ready:
        runners.rscript("reference/prepare.R", ready, work)
    for case in ready:
        if case.stores_expected:
            stored, live = (
                compare.read(case.expected_file),
                compare.read(work / case.name / "live.csv"),
            )
            results[case.name, "live R"] = compare.compare(case, stored, live, case.tolerance)
    for language in languages:
        applicable = [case for case in ready if not case.skipped_in(language)]
        if applicable:
            runners.RUNNERS[language](applicable, work)
        for case in applicable:
            results[case.name, language] = compare.judge(case, work / case.name, language)

    headings = ["live R", *languages]
    width = max(len(case.name) for case in chosen)
    print(f"{'worst relative error':{width}}", *(f"{heading:>8}" for heading in headings))
    for case in chosen:
        cells = [_cell(case, results.get((case.name, heading))) for heading in headings]
        print(
            f"{case.name:{width}}",
            *(f"{cell:>8}" for cell in (cells if case in ready else ["skipped"])),
        )
    failures = {key: outcome.problem for key, outcome in results.items() if outcome.problem}
    for (name, language), problem in failures.items():
        print(f"FAIL {name} in {language}: {problem}")
    skipped = Counter(filter(None, (c.skipped_in(name) for c in chosen for name in languages)))
    reasons = "; ".join(f"{count} {reason}" for reason, count in skipped.most_common())
    print(
        f"conformance: {len(results) - len(failures)} passed, {len(failures)} failed,",
        f"{skipped.total()} skipped" + (f" ({reasons})" if reasons else ""),
    )
    return not failures


def _cell(case: Case, outcome: Outcome | None) -> str:
    if outcome is None:
        return "-"
    return (
        "FAIL"
        if outcome.problem
        else "refused"
        if case.expect == "error"
        else f"{outcome.worst:.0e}"
    )


def update(chosen: list[Case], work: Path) -> None:
    """Have R write the expected values."""
    stored = [case for case in chosen if case.stores_expected]
    runners.rscript("reference/prepare.R", stored, work)
    for case in stored:
        case.expected_file.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(work / case.name / "live.csv", case.expected_file)


def add(arguments: argparse.Namespace, work: Path) -> Case:
    """Make a case from a user's file. Nothing is kept unless R can fit it."""
    folder, name = arguments.folder, arguments.name
    spec = {
        "about": f"Added from {arguments.data.name}.",
        "data": f"data/{name}{arguments.data.suffix}",
    }
    spec |= {"formula": arguments.formula, "expect": "exact" if arguments.exact else "r"}
    spec |= {"weights": arguments.weights} if arguments.weights else {}
    files = [folder / "cases" / f"{name}.json", folder / spec["data"]]
    if not re.fullmatch(r"[\w-]+", name) or name in cases.files(folder) or files[1].exists():
        raise SystemExit(
            f"The name {name!r} is taken, or holds more than letters, digits, - and _."
        )
    try:
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
        files[0].write_text(json.dumps(spec, indent=2) + "\n")
        shutil.copy(arguments.data, files[1])
        update([Case(name, spec, folder)], work)
    except BaseException:
        for path in files:
            path.unlink(missing_ok=True)
        raise
    return Case(name, spec, folder)


def check(case: Case, path: Path, tolerance: float | None) -> bool:
    """Compare the columns that another program's CSV shares with a case."""
    if not case.stores_expected:
        raise SystemExit(f"The case {case.name} has no stored values to check against.")
    expected, actual = compare.read(case.expected_file), compare.read(path)
    if actual.index.name in expected.columns:
        actual = actual.reset_index().set_axis([str(i + 1) for i in range(len(actual))])
    shared = [column for column in actual.columns if column in expected.columns]
    if not shared:
        raise SystemExit(f"{path} has none of the columns {', '.join(expected.columns)}.")
    passed = True
    for column in actual.columns:
        if column not in shared:
            print(f"{column}: not in the case, so not checked")
            continue
        allowed = case.tolerance if tolerance is None else tolerance
        outcome = compare.compare(case, expected[[column]], actual, allowed)
        print(
            f"{column}: worst error {outcome.worst:.1e}",
            f"FAIL {outcome.problem}" if outcome.problem else "ok",
        )
        passed &= not outcome.problem
    return passed


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("bin/conformance", description=__package__)
    parser.add_argument("--folder", type=Path, default=cases.FOLDER, help="where the cases are")
    parser.add_argument("--languages", type=lambda text: text.split(","), default=list(LANGUAGES))
    commands = parser.add_subparsers(dest="command")
    commands.add_parser("run", help="run cases; all by default").add_argument("cases", nargs="*")
    commands.add_parser("update", help="have R rewrite expected values").add_argument(
        "cases", nargs="*"
    )
    adding = commands.add_parser("add", help="add a case from a file, and run it")
    for name, kind in (("name", str), ("data", Path), ("formula", str), ("--weights", str)):
        adding.add_argument(name, type=kind)
    adding.add_argument(
        "--exact", action="store_true", help="expect exact refits, not R's functions"
    )
    checking = commands.add_parser("check", help="check another program's CSV against a case")
    for name, other in (("case", str), ("csv", Path), ("--tolerance", float)):
        checking.add_argument(name, type=other)
    return parser


def main() -> bool:
    parser = _parser()
    arguments = parser.parse_args()
    if not set(arguments.languages) <= set(LANGUAGES):
        parser.error(f"--languages takes some of {','.join(LANGUAGES)}")
    for path in filter(None, (getattr(arguments, "data", None), getattr(arguments, "csv", None))):
        if not path.is_file():
            parser.error(f"there is no file {path}")
    if arguments.command == "check":
        return check(
            cases.load([arguments.case], arguments.folder)[0], arguments.csv, arguments.tolerance
        )
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        if arguments.command == "add":
            return run([add(arguments, work)], arguments.languages, work)
        chosen = cases.load(getattr(arguments, "cases", []), arguments.folder)
        if arguments.command == "update":
            update(chosen, work)
            return True
        return run(chosen, arguments.languages, work)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
