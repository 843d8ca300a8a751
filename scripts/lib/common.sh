# shellcheck shell=bash
# shellcheck disable=SC2034  # The scripts read the variables that are set here.
# What the scripts share. One that installs, builds and runs something reads:
#
#   source "$(dirname "$(readlink -f "$0")")/lib/common.sh"
#   choose_preset release "$@"
#   require library command
#   configure
#   build bin/fracheat
#   exec "$build_dir/bin/fracheat" "${arguments[@]}"
#
# None of these functions changes the folder, reads standard input or writes to standard output.

set -euo pipefail

root=$(CDPATH='' cd -P "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

say() { echo "${0##*/}: $*" >&2; }

# die MESSAGE [STATUS]
die() {
  say "$1"
  exit "${2:-1}"
}

have() { command -v "$1" >/dev/null; }

# Debian's Python modules serve Debian's interpreter, which need not be the first on the PATH.
python=/usr/bin/python3
[[ -f /etc/debian_version ]] || python=python3

# locked NAME COMMAND...: runs the command in a subshell, once no other script holds that lock.
locked() (
  mkdir -p "$root/build"
  exec 9>>"$root/build/$1.lock"
  if have flock && ! flock --nonblock 9; then
    say "waiting for another script to release build/$1.lock"
    flock 9
  fi
  "${@:2}"
)

# shellcheck source=scripts/lib/packages.sh
source "$root/scripts/lib/packages.sh"

# Prints how many jobs fit the cores and the memory, a container's limits included.
job_count() {
  if [[ -n ${CMAKE_BUILD_PARALLEL_LEVEL:-} ]]; then
    echo "$CMAKE_BUILD_PARALLEL_LEVEL"
    return
  fi
  local bytes_per_job=$((1500 * 1024 * 1024)) jobs limit quota period
  jobs=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  local limits=()
  if limit=$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo 2>/dev/null) && [[ -n $limit ]]; then
    limits+=($((limit * 1024 / bytes_per_job)))
  fi
  if read -r limit 2>/dev/null </sys/fs/cgroup/memory.max && [[ $limit != max ]]; then
    limits+=($((limit / bytes_per_job)))
  fi
  if read -r quota period 2>/dev/null </sys/fs/cgroup/cpu.max && [[ $quota != max ]]; then
    limits+=($(((quota + period - 1) / period)))
  fi
  for limit in "${limits[@]}"; do jobs=$((limit < jobs ? limit : jobs)); done
  echo $((jobs > 1 ? jobs : 1))
}

# choose_preset DEFAULT ARGUMENT...: sets `preset` and `build_dir` from a leading --preset NAME,
# and the array `arguments` to the rest.
choose_preset() {
  preset=$1
  shift
  case ${1:-} in
    --preset=*) preset=${1#*=} && shift ;;
    --preset) preset=${2:-} && shift $(($# > 1 ? 2 : 1)) ;;
  esac
  arguments=("$@")
  build_dir=$root/build/$preset

  local known
  known=$(cat "$root"/CMake*Presets.json | grep -oE '"name" *: *"[^"]+"' | cut -d '"' -f 4 | sort -u)
  grep -qxF -e "$preset" <<<"$known" ||
    die "there is no preset '$preset'; the presets are ${known//$'\n'/, }" 2
}

# Installs what the chosen preset needs beyond the others.
require_for_preset() { [[ $preset != mpi ]] || require mpi; }

# cached NAME: prints the value of a CMake variable in the build folder.
cached() { sed -n "s/^$1:[A-Z]*=//p" "$build_dir/CMakeCache.txt" 2>/dev/null || true; }

is_configured_with() {
  local setting
  [[ $build_dir/build.ninja -nt $root/CMakePresets.json ]] || return 1
  [[ $build_dir/build.ninja -nt $root/CMakeUserPresets.json ]] || return 1
  for setting; do [[ $(cached "${setting%%=*}") == "${setting#*=}" ]] || return 1; done
}

run_configure() {
  # A failed first attempt, or a checkout that was moved or copied, leaves a cache that misleads.
  if [[ ! -f $build_dir/build.ninja || ! $(cached CMAKE_HOME_DIRECTORY) -ef $root ]]; then
    rm -f "$build_dir/CMakeCache.txt" "$build_dir/build.ninja"
  fi
  is_configured_with "$@" && return
  # The tests stay off until they are asked for, so that the command builds without their packages.
  local tests
  tests=$(cached FRACHEAT_BUILD_TESTS)
  cmake -S "$root" -B "$build_dir" --preset "$preset" --log-level=NOTICE \
    "-DFRACHEAT_BUILD_TESTS=${tests:-OFF}" "${@/#/-D}" ||
    fail_for_packages "could not configure build/$preset"
}

# configure [NAME=VALUE]...: configures the chosen preset, unless that is done with these settings.
# shellcheck disable=SC2120
configure() { locked "$preset" run_configure "$@" </dev/null >&2; }

run_build() {
  cmake --build "$build_dir" --parallel "$(job_count)" --target "$@" |
    { grep --line-buffered -v -e 'Re-checking globbed' -e '^ninja: no work to do' || true; } ||
    fail_for_packages "could not build build/$preset"
}

# build TARGET...: brings targets or files of the chosen preset up to date, in silence if they are.
build() { locked "$preset" run_build "$@" </dev/null >&2; }
