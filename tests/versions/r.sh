#!/usr/bin/env bash
# Runs the R tests on the newest R and Java that conda-forge has, or on the oldest that we declare,
# with the libraries of a Debian release of about that age. It installs nothing outside
# build/versions, and makes only what is missing there: delete the folder to get later releases.
set -euo pipefail
cd -P "$(dirname "$0")/../.."

declared() { sed -n "s/.*: $1 (>= \([0-9.]*\)).*/\1/p" r-package/DESCRIPTION; }
case $#:${1:-} in
  1:newest) programs=(r-base openjdk) ;;
  1:oldest) programs=("r-base=$(declared R)" "openjdk=$(declared Java)") ;;
  *) echo "Usage: tests/versions/r.sh newest|oldest" >&2 && exit 2 ;;
esac
for tool in micromamba apt-get mvn; do
  command -v $tool >/dev/null || { echo "This needs $tool on the PATH." >&2 && exit 1; }
done
home=$PWD/build/versions/r-$1

within() { micromamba run -p "$home/env" "$@"; }

# An apt of our own, which takes the system's mirror and leaves its lists and packages alone.
apt() {
  apt-get -qq -o Dir::Etc::SourceList="$home/apt/sources.list" -o Dir::Etc::SourceParts=- \
    -o Dir::State::Lists="$home/apt/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$home/apt" \
    -o APT::Sandbox::User="$(id -un)" "$@"
}

# Unpacks some packages of a release, either --alone or --whole, with what they depend on.
unpack() {
  local mirror packages=("${@:3}")
  # shellcheck disable=SC2016 # The field is apt's.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ -n $mirror ]] || { echo "apt knows no mirror of Debian. Run apt-get update." && exit 1; }
  echo "Unpacking R libraries from Debian $2."
  rm -rf "$home/apt"
  mkdir -p "$home"/apt/{lists/partial,files}
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $2 main" \
    >"$home/apt/sources.list"
  apt --error-on=any update
  if [[ $1 == --whole ]]; then
    apt -s --no-install-recommends install "${packages[@]}" >"$home/apt/plan"
    # conda-forge's R brings the rest.
    mapfile -t packages < <(awk '$1 == "Inst" { print $2 }' "$home/apt/plan" |
      grep -E '^(r-cran-|libc6$|libicu|libnlopt|libuv)')
  fi
  (cd "$home/apt/files" && apt download "${packages[@]}")
  for file in "$home"/apt/files/*.deb; do dpkg-deb -x "$file" "$home/debian"; done
  rm -r "$home/apt"
}

# Debian's libraries can need a later C library than the system's, so R starts under Debian's loader.
use_debians_loader() {
  local program=$home/env/lib/R/bin/exec/R real=$home/env/lib/R/bin/real/R loader folders
  loader=$(find "$home/debian" -type f -name 'ld-linux*')
  folders=$(dirname "$loader"):$home/debian/usr/lib/$(basename "$(dirname "$loader")")
  # R finds its own libraries by the program's depth, and takes all in exec for architectures.
  [[ -e $real ]] || { mkdir "$(dirname "$real")" && mv "$program" "$real"; }
  cat >"$program" <<END
#!/bin/sh
exec "$loader" --library-path "$folders:\$LD_LIBRARY_PATH:$home/env/lib" "$real" "\$@"
END
  chmod +x "$program"
}

# The stamp is written last, so whatever was interrupted is made afresh.
if [[ ! -e $home/unpacked ]]; then
  rm -rf "$home"
  micromamba create -q -y -p "$home/env" --override-channels -c conda-forge "${programs[@]}" >&2
fi

wanted=$("$home/env/bin/Rscript" -e '
  entries <- unlist(strsplit(read.dcf("r-package/DESCRIPTION", c("Imports", "Suggests")), ","))
  names <- setdiff(c(trimws(sub("[(].*", "", entries)), "gmp", "jsonlite"), dir(.Library))
  cat(paste0("r-cran-", tolower(names)))')
if [[ ! -e $home/unpacked || $(<"$home/unpacked") != "$wanted" ]]; then
  rm -rf "$home"/{unpacked,debian}
  read -ra packages <<<"$wanted"
  if [[ $1 == newest ]]; then
    unpack --whole testing "${packages[@]}" >&2
    use_debians_loader
  else
    # These were built for R 4.0. Of the next release's, few load in R 4.1, but estimatr does.
    unpack --whole bullseye "${packages[@]/r-cran-estimatr/r-cran-formula}" >&2
    rm -r "$home"/debian/usr/lib/R/site-library/Rcpp
    unpack --alone bookworm r-cran-{estimatr,rcpp} >&2
  fi
  echo "$wanted" >"$home/unpacked"
fi

# The jars are built by the system's Java, as a release's are.
bin/hatstand --version >/dev/null
(cd r-package && ./configure >/dev/null)

export R_LIBS=$home/library:$home/debian/usr/lib/R/site-library:$home/debian/usr/lib/R/library
export R_LIBS_USER=$home/library LD_LIBRARY_PATH=$home/env/lib/jvm/lib/server
[[ $1 == newest ]] || LD_LIBRARY_PATH+=:$(echo "$home"/debian/usr/lib/*-linux-gnu)
mkdir -p "$home/library"
log=$(within R CMD INSTALL --no-configure --library="$home/library" r-package 2>&1) ||
  { echo "$log" >&2 && exit 1; }
status=0
within Rscript tests/generated/models.R --models 10 || status=1
within Rscript tests/versions/r_tests.R || status=1
within env PYTHONPATH=conformance .venv/bin/python -m suite --languages r,rjava || status=1
exit $status
