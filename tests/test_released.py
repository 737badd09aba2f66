"""What was released keeps its names, its orders of arguments, and its columns and keys.

Each folder in released/ lists one release, as released/surfaces.py found it. New parts may follow.
"""

from pathlib import Path

import pytest
from released.surfaces import SURFACES


def by_name(lines):
    return {name: rest for name, *rest in map(str.split, lines)}


def is_kept(parts, now):
    ordered = [part for part in parts if not part.endswith("=")]
    names = {part.rstrip("=") for part in now}
    return now[: len(ordered)] == ordered and all(part.rstrip("=") in names for part in parts)


@pytest.mark.parametrize("surface", SURFACES)
def test_released_names_and_orders_are_kept(run, root, monkeypatch, surface):
    monkeypatch.chdir(root)
    now = by_name(surface(run))
    lists = sorted(Path("tests/released").glob(f"*/{surface.__name__}.txt"))
    assert lists
    broken = [
        (path.parent.name, name, parts, now.get(name))
        for path in lists
        for name, parts in by_name(path.read_text().splitlines()).items()
        if name not in now or not is_kept(parts, now[name])
    ]
    assert not broken
