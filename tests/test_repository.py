"""The repository stays easy to find one's way in."""

from collections import Counter
from pathlib import PurePosixPath

import pytest

MOST_FILES = 30


@pytest.fixture(scope="module")
def tracked(root, run):
    if not (root / ".git").exists():
        pytest.skip("This copy has no .git to tell which files are tracked.")
    return [PurePosixPath(name) for name in run("git", "ls-files", "-z").split("\0") if name]


def test_no_folder_has_more_than_thirty_files(tracked):
    sizes = Counter(str(path.parent) for path in tracked)
    assert {folder: size for folder, size in sizes.items() if size > MOST_FILES} == {}


def test_no_two_java_classes_have_the_same_name(tracked):
    classes = [path for path in tracked if path.suffix == ".java" and path.stem != "package-info"]
    uses = Counter(path.stem for path in classes)
    assert classes
    assert [str(path) for path in classes if uses[path.stem] > 1] == []
