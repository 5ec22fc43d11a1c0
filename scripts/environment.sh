# Sourced by the other scripts: goes to the repository's root, installs what is missing, and sets $python.
#
# Root on Debian or Ubuntu gets everything from apt, for the system's own interpreter, and so needs no Python index.
# Anyone else gets the Python packages from pip, in .venv; tests that need a missing program are then skipped.

cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

apt_packages=(
    python3-{grpcio,protobuf,numpy,scipy,pytest,flake8,cvxopt,h5py,matplotlib,tqdm,distributed,yaml}
    python3-{build,setuptools,wheel,venv}
    protobuf-compiler protobuf-compiler-grpc libprotobuf-dev libgrpc++-dev g++ cmake make pkg-config
    octave chromium openssl git
)
command -v npm >/dev/null || apt_packages+=(nodejs npm)
required_modules=(grpc google.protobuf numpy pytest)
all_modules=("${required_modules[@]}" scipy flake8 cvxopt h5py matplotlib tqdm distributed yaml build setuptools wheel)

has_modules() {
    "$1" -c 'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))' "${@:2}" \
        2>/dev/null
}

install_with_apt() {
    local package missing=() offered=()
    for package in "${apt_packages[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    apt-get update -qq
    for package in "${missing[@]}"; do
        # Ubuntu has no chromium, for one.
        if [[ $(LC_ALL=C apt-cache policy "$package") == *"Candidate: "[0-9]* ]]; then offered+=("$package"); fi
    done
    ((${#offered[@]})) || return 0
    echo "Installing ${offered[*]}"
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${offered[@]}" >/dev/null
}

install_with_pip() {
    echo "Installing the Python packages into .venv"
    python3 -m venv .venv && .venv/bin/python -m pip install --quiet --retries 1 -r scripts/requirements.txt
}

choose_python() {
    for python in "$PWD/.venv/bin/python" /usr/bin/python3; do
        if has_modules "$python" "${all_modules[@]}"; then return; fi
    done
    if install_with_pip; then
        python=$PWD/.venv/bin/python
        return
    fi
    for python in /usr/bin/python3 python3; do
        if has_modules "$python" "${required_modules[@]}"; then return; fi
    done
    echo "pip could not install the Python packages. On Debian or Ubuntu, run:" >&2
    echo "  sudo apt-get install ${apt_packages[*]}" >&2
    return 1
}

install_with_npm() {
    local stamp=scripts/node_modules/.installed-lock
    if command -v npm >/dev/null && ! cmp -s scripts/package-lock.json $stamp; then
        npm ci --prefix scripts --ignore-scripts --no-audit --no-fund && cp scripts/package-lock.json $stamp
    fi
}

if ! command -v dotnet >/dev/null; then
    echo "This needs the .NET 10 SDK: dotnet is not on PATH." >&2
    exit 1
fi
if ((EUID == 0)) && command -v apt-get >/dev/null; then
    install_with_apt || echo "apt could not install everything; going on without." >&2
fi
install_with_npm || echo "npm could not install its tools; going on without." >&2
choose_python || exit 1
