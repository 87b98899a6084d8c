# shellcheck shell=bash disable=SC2034
# What the scripts share. Source it from the project's root.

BUILD_PACKAGES=(g++ cmake ninja-build pkg-config ccache faust faust-common llvm-14-dev librtaudio-dev librtmidi-dev
    liblo-dev libasio-dev libreaderwriterqueue-dev nlohmann-json3-dev libsndfile1-dev libcli11-dev libspdlog-dev
    libfmt-dev python3 python3-venv socat)
TEST_PACKAGES=(catch2 jackd2 liblo-tools git)
CLANG_PACKAGES=(clang-14 clang-format-14 clang-tidy-14 libclang-rt-14-dev)
VENV=$PWD/.venv

is_installed() {
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# Left to itself, apt picks JACK 1's library, which cannot reach the usual server.
is_installed libjack0 || BUILD_PACKAGES+=(libjack-jackd2-dev)

# Installs those of the named Debian packages that are missing.
install_packages() {
    local missing=() package as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so these packages are not checked: $*" >&2
        return
    fi
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    # Naming them all keeps apt from removing one to make way for another.
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends --no-upgrade "$@" >/dev/null
}

# Installs the Python package from this checkout into .venv, beside the engine in build/.
# Usage: install_python [EXTRA]
install_python() {
    local wanted=".${1:+[$1]}" stamp=$VENV/installed-${1:-plain}
    [[ -x $VENV/bin/pip ]] || python3 -m venv "$VENV"
    if [[ ! $stamp -nt pyproject.toml ]]; then
        echo "Installing the Python package into .venv"
        "$VENV/bin/pip" install --quiet --disable-pip-version-check --config-settings wheel.cmake=false -e "$wanted"
        touch "$stamp"
    fi
    ln -sfn ../../build/rabatz-engine "$VENV/bin/rabatz-engine"
}

# Usage: configure FOLDER [CMAKE OPTION...]
configure() {
    local folder=$1
    shift
    cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
        -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache)" "$@" >/dev/null
}

# Usage: configure_with_clang FOLDER [CMAKE OPTION...]
configure_with_clang() {
    configure "$@" -DCMAKE_C_COMPILER=clang-14 -DCMAKE_CXX_COMPILER=clang++-14 -DCMAKE_BUILD_TYPE=Debug \
        -DCMAKE_CXX_FLAGS_DEBUG="-O1 -gline-tables-only"
}

# Usage: build FOLDER [TARGET...]
build() {
    ninja -j "$(nproc)" -C "$@"
}
