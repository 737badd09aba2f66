"""The archive of Java's classes, which only ever shortens the start."""

import os
import shutil
import time
from pathlib import Path

import hatstand
import pytest

# The leverage is R's.
CALL = "print(round(h.diagnose('y ~ x', h.load_example('influence4')).hat.iloc[20], 6))"
ANSWER = "0.311532\n"


def archive_in(cache):
    for _ in range(1200):
        if made := list(cache.glob("hatstand/classes/*.jsa")):
            return made[0]
        time.sleep(0.1)
    pytest.fail("No archive was made.")


def test_an_archive_is_made_used_and_harmless_when_it_is_spoilt(output, tmp_path):
    cache, log = tmp_path / "a cache", tmp_path / "log"
    assert output(CALL, XDG_CACHE_HOME=cache) == ANSWER
    archive = archive_in(cache)
    logging = f"-Xlog:class+load:file={log}"
    assert output(CALL, XDG_CACHE_HOME=cache, HATSTAND_JAVA_OPTIONS=logging) == ANSWER
    assert "org.hatstand.internal.solver.Fitter source: shared objects file" in log.read_text()
    whole = archive.read_bytes()
    middle = len(whole) // 4
    holed = whole[:middle] + bytes(middle) + whole[2 * middle :]
    for spoilt in (b"", b"text", whole[:middle], holed):
        archive.unlink()
        archive.write_bytes(spoilt)
        assert output(CALL, XDG_CACHE_HOME=cache) == ANSWER


def test_an_archive_of_another_jar_is_ignored_in_silence_and_replaced(output, tmp_path):
    for package in Path(hatstand.__file__).parents[1].glob("hatstand*"):
        if "." not in package.name:
            shutil.copytree(package, tmp_path / package.name)
    settings = {"XDG_CACHE_HOME": tmp_path / "cache", "PYTHONPATH": tmp_path}
    assert output(CALL, **settings) == ANSWER
    archive = archive_in(tmp_path / "cache")
    made = archive.stat().st_mtime_ns
    os.utime(tmp_path / "hatstand/jars/hatstand-gateway.jar", (1e9, 1e9))
    assert output(CALL, **settings) == ANSWER
    assert archive_in(tmp_path / "cache").stat().st_mtime_ns > made


def test_a_cache_that_cannot_be_written_is_no_obstacle(output):
    assert output(CALL, XDG_CACHE_HOME=os.path.join(os.devnull, "cache")) == ANSWER


def test_none_is_made_if_the_user_has_turned_sharing_off(output, tmp_path):
    assert output(CALL, XDG_CACHE_HOME=tmp_path, HATSTAND_JAVA_OPTIONS="-Xshare:off") == ANSWER
    assert list(tmp_path.iterdir()) == []


def test_a_runtime_that_states_its_version_is_not_run_to_ask_for_it(output, tmp_path):
    java = tmp_path / "bin" / "java"
    java.parent.mkdir()
    java.write_text(f"#!/bin/sh\ntouch '{tmp_path}/ran'\n")
    java.chmod(0o755)
    (tmp_path / "release").write_text('IMPLEMENTOR="Any"\nJAVA_VERSION="11.0.2"\n')
    assert "is Java 11. Install Java 17 or later" in output(CALL, HATSTAND_JAVA=java)
    assert not (tmp_path / "ran").exists()
