# shellcheck shell=bash
# shellcheck disable=SC2154  # common.sh sets root and python.
# The packages that the project needs, and their installation. Part of common.sh.

# packages_of GROUP: prints the packages of a group, one a line.
packages_of() {
  case $1 in
    library) printf '%s\n' g++ cmake ninja-build libtbb-dev libtrilinos-kokkos-dev libeigen3-dev ;;
    command) printf '%s\n' pkgconf libcli11-dev libtomlplusplus-dev libmuparser-dev \
      nlohmann-json3-dev libfmt-dev libhdf5-dev libpng-dev zlib1g-dev ;;
    python) printf '%s\n' python3 python3-dev python3-venv ;;
    mpi) printf '%s\n' libopenmpi-dev openmpi-bin ;;
    plot) printf '%s\n' python3 python3-numpy python3-h5py python3-matplotlib ;;
    tests) printf '%s\n' libgtest-dev libgmock-dev python3-pytest python3-scipy time ;;
    paraview) printf '%s\n' python3-paraview ;;
    perf) printf '%s\n' libbenchmark-dev libopenblas-dev libfftw3-dev git time python3-pil \
      python3-scipy ;;
    fuzz) printf '%s\n' clang libclang-rt-dev ;;
    cache) printf '%s\n' ccache ;;
    lint) printf '%s\n' git clang-format clang-tidy libomp-dev libhypre-dev flake8 mypy shellcheck ;;
    package) printf '%s\n' git make file dpkg-dev gfortran python3-markdown-it ;;
    reference) printf '%s\n' doxygen ;;
    *) die "there is no package group '$1' in scripts/lib/packages.sh" ;;
  esac
}

# What could not be checked on this system, to be named if the build fails.
unchecked_packages=()

# missing_packages PACKAGE...: prints those that are not installed, one a line.
missing_packages() {
  local installed package
  installed=$(dpkg-query --show --showformat '${db:Status-Status}:${Package}\n' "$@" 2>/dev/null) ||
    true
  for package; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed:$package"$'\n'* ]] || echo "$package"
  done
}

# install_missing PACKAGE...
install_missing() {
  local missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o Acquire::Retries=3)
  # Asked again under the lock: another script may have installed them meanwhile.
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  local advice="As root, run: apt-get update && apt-get install ${missing[*]}"
  if ((EUID != 0)); then
    have sudo || die "packages are missing, and so is sudo. $advice"
    apt=(sudo "${apt[@]}")
  fi
  say "installing ${missing[*]}"
  # One unreachable repository fails the update, though the others may hold all that is needed.
  "${apt[@]}" update || say "apt-get update failed; trying the package lists at hand"
  "${apt[@]}" -o DPkg::Lock::Timeout=600 install --yes --no-remove --no-install-recommends \
    "${missing[@]}" ||
    die "could not install the missing packages. $advice"
}

# require GROUP...: installs what is missing of these groups.
require() {
  local group list package packages=()
  for group; do
    list=$(packages_of "$group")
    for package in $list; do packages+=("$package"); done
  done
  if [[ -n ${FRACHEAT_NO_INSTALL:-} ]] || ! have apt-get || ! have dpkg-query; then
    unchecked_packages+=("${packages[@]}")
  elif [[ -n $(missing_packages "${packages[@]}") ]]; then
    locked packages install_missing "${packages[@]}" </dev/null >&2
  fi
}

# fail_for_packages MESSAGE: dies, and says what to install where that was left to the user.
fail_for_packages() {
  ((${#unchecked_packages[@]} > 0)) || die "$1"
  die "$1. Install your system's equivalents of these Debian packages: ${unchecked_packages[*]}"
}

# An environment with what builds the Python package. Debian 12 lacks most of it, so it is from PyPI.
wheel_tools=$root/build/wheel-tools

install_wheel_tools() {
  local interpreter=${FRACHEAT_WHEEL_PYTHON:-$python} wanted recipe
  # The first two are those that pyproject.toml requires.
  mapfile -t wanted < <(grep '^requires = ' "$root/pyproject.toml" | grep -oP '"\K[a-z][^"]*')
  wanted+=('auditwheel>=6.4,<7' patchelf wheel)
  recipe="$wheel_tools $interpreter $("$interpreter" --version) ${wanted[*]}"
  [[ $(cat "$wheel_tools/recipe" 2>/dev/null) != "$recipe" ]] || return 0
  say "installing ${wanted[*]} into build/wheel-tools"
  rm -rf "$root/build/wheel"
  "$interpreter" -m venv --clear "$wheel_tools"
  "$wheel_tools/bin/python" -m pip install --quiet --no-compile "${wanted[@]}"
  echo "$recipe" >"$wheel_tools/recipe"
}

require_wheel_tools() { locked wheel-tools install_wheel_tools </dev/null >&2; }
