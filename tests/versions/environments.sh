# shellcheck shell=bash
# Installs the newest or the oldest Java and Python under build/versions, unless they are there.
# It is sourced from the project's root.

has_micromamba() { command -v micromamba >/dev/null; }

# Usage: install_program FOLDER PACKAGE
install_program() {
  [[ ! -e $1/ready ]] || return 0
  echo "Installing $2 from conda-forge in ${1#"$PWD/"}." >&2
  rm -rf "$1"
  micromamba create -q -y -p "$1" --override-channels -c conda-forge "$2" >&2
  touch "$1/ready"
}

# Usage: install_java newest|oldest. Sets jdk to its folder.
install_java() {
  local folder=$PWD/build/versions/$1/java package=openjdk
  [[ $1 == newest ]] || package+="=$(sed -n 's/^OLDEST_JAVA = //p' python-package/src/hatstand_launcher/runtime.py)"
  install_program "$folder" "$package"
  jdk=$folder/lib/jvm
  echo "Java $(sed -n 's/^JAVA_VERSION="\(.*\)"/\1/p' "$jdk/release")"
}

# Usage: use_java newest|oldest
use_java() {
  install_java "$1"
  # conda-forge's Java has certificates of its own, and Maven may need the machine's for a mirror.
  local trusted=/etc/ssl/certs/java/cacerts
  [[ ! -f $trusted ]] || export MAVEN_OPTS="-Djavax.net.ssl.trustStore=$trusted ${MAVEN_OPTS:-}"
  unset HATSTAND_JAVA
  export JAVA_HOME=$jdk PATH=$jdk/bin:$PATH
}

# Usage: install_python newest|oldest. Sets venv to the folder that has its libraries.
install_python() {
  local folder=$PWD/build/versions/$1/python package=python wanted
  [[ $1 == newest ]] || package+="=$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' python-package/pyproject.toml)"
  install_program "$folder" "$package"
  venv=$PWD/build/versions/$1/venv
  wanted=$("$folder/bin/python" tests/versions/requirements.py "$1")
  [[ ! -e $venv/wanted.txt || $(<"$venv/wanted.txt") != "$wanted" ]] || return 0

  echo "Installing Python's $1 libraries in ${venv#"$PWD/"}." >&2
  "$folder/bin/python" -m venv --clear "$venv"
  local pip=("$venv/bin/pip" install -q --no-compile) libraries pyfixest dependencies
  { read -ra libraries && read -r pyfixest && read -ra dependencies; } <<<"$wanted"
  # Its source refuses a Python that is newer than its Rust bindings, and takes minutes to say so.
  if [[ $1 == oldest ]] || "${pip[@]}" --dry-run --no-deps --only-binary pyfixest "$pyfixest" 2>/dev/null; then
    libraries+=("$pyfixest")
  fi
  "${pip[@]}" "${libraries[@]}" >&2
  # Afterwards and regardless, because some of those libraries ask for more than we do.
  "${pip[@]}" --no-deps "${dependencies[@]}" >&2
  echo "$wanted" >"$venv/wanted.txt"
}
