#!/usr/bin/env bash
# Runs the Python package's tests on the newest or the oldest Python, libraries and Java.
# Usage, after bin/setup: tests/versions/python.sh newest|oldest [PYTEST'S OPTIONS]
set -euo pipefail
cd -P "$(dirname "$0")/../.."
source tests/versions/environments.sh
use_java "$1"
install_python "$1"

# A copy has the jars but not their sources, so Maven does not replace them under other tests.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R python-package "$copy/source"
.venv/bin/python -m build -qq -wn --outdir "$copy" "$copy/source" >/dev/null
"$venv/bin/pip" install -q --no-deps --force-reinstall "$copy"/*.whl

# The libraries are compiled as they are first imported, and that must last.
unset PYTHONDONTWRITEBYTECODE
export PATH=$venv/bin:$PATH
python tests/versions/requirements.py installed
tests=(-q -rs python-package/tests "${@:2}")
if python -c 'import importlib.metadata as m; m.version("pyfixest")' 2>/dev/null; then
  pytest "${tests[@]}"
else
  status=0
  pytest "${tests[@]}" -k 'not pyfixest' --ignore python-package/tests/test_pyfixest.py || status=$?
  echo "pyfixest has no wheel for this Python, so the tests that name it run on $(.venv/bin/python -V)."
  .venv/bin/pytest "${tests[@]}" -k pyfixest
  exit "$status"
fi
