# How each test that builds a user's project begins. Its arguments are the checkout and its build.
# It goes on in a scratch directory, with snapcheck installed under prefix/.
set -euo pipefail
source_dir=$1
build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cmake --install "$build" --prefix "$work/prefix" >/dev/null
pkg_config_path=$(dirname "$(find "$work/prefix" -name snapcheck.pc)")

# expect STATUS TEXT COMMAND...   ends the script unless the command exits so and prints that.
expect() {
  local status=0
  "${@:3}" >output 2>&1 || status=$?
  [[ $status == "$1" ]] && grep -qF -- "$2" output && return
  cat output
  echo "${*:3}: wanted exit status $1 and '$2', got $status"
  exit 1
}
