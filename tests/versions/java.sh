#!/usr/bin/env bash
# Compiles afresh with the newest or the oldest JDK, and tests the jars and the command line on it.
# Usage, after bin/setup: tests/versions/java.sh newest|oldest
set -euo pipefail
cd -P "$(dirname "$0")/../.."
source tests/versions/environments.sh
use_java "$1"

# Maven would not notice that the compiler has changed.
rm -rf java/*/target/{classes,test-classes,generated-sources,maven-status}
mvn -B -Dhatstand.slow -pl java/cli,java/spark -am package | grep -vE '^\[INFO\]( -| *$| Download)'
.venv/bin/pytest -q -rs tests/test_launcher.py tests/files
