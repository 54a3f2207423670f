# shellcheck shell=bash
# What the scripts share. Sourcing it changes to the top of the repository.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

BUILD_PACKAGES=(gcc libc6-dev cmake ninja-build pkgconf libevent-dev libprotobuf-c-dev
    protobuf-c-compiler zlib1g-dev libinih-dev libjansson-dev libxxhash-dev libsodium-dev
    libcmocka-dev)
REPORT_PACKAGES=(python3-matplotlib python3-jinja2)
COMPILER_PACKAGES=(clang-19 llvm-19-dev libstdc++-12-dev binutils)
DEB_PACKAGES=(dpkg-dev file)
TEST_PACKAGES=(python3 make rumur chromium groff-base "${REPORT_PACKAGES[@]}"
    "${COMPILER_PACKAGES[@]}")
FUZZ_PACKAGES=(clang-19 libclang-rt-19-dev llvm-19)
LINT_PACKAGES=(git clang-format-19 clang-tidy-19 shellcheck flake8 mypy python3-jinja2)

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# need_packages JOB installs that job's missing Debian packages.
need_packages() {
    local wanted=("${BUILD_PACKAGES[@]}")
    case $1 in
    all) wanted+=("${COMPILER_PACKAGES[@]}" "${REPORT_PACKAGES[@]}") ;;
    bench) wanted+=(python3) ;;
    package) wanted+=("${DEB_PACKAGES[@]}") ;;
    test) wanted+=("${TEST_PACKAGES[@]}") ;;
    fuzz) wanted+=("${FUZZ_PACKAGES[@]}") ;;
    lint) wanted+=("${LINT_PACKAGES[@]}") ;;
    esac
    install_missing "${wanted[@]}"
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "That needs root, and there is no sudo. Do it as root, then try again." >&2
        return 1
    fi
}

# install_missing PACKAGE...
install_missing() {
    local missing=() package
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. Needed: $*" >&2
        return
    fi
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    echo "Installing missing Debian packages: ${missing[*]}" >&2
    as_root apt-get update -qq >&2 || return
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# configure DIR [CMAKE_OPTION]... A folder that plain CMake made keeps its own generator.
configure() {
    local dir=$1 generator=()
    shift
    [[ -f $dir/CMakeCache.txt ]] || generator=(-G Ninja)
    cmake -S . -B "$dir" "${generator[@]}" --log-level=WARNING "$@"
}

# compile DIR [TARGET]...
compile() {
    cmake --build "$1" --parallel "$(nproc)" --target "${2:-all}" "${@:3}"
}

# run_tests DIR [CTEST_OPTION]...
run_tests() {
    ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
}
