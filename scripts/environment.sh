# Sourced by the other scripts: goes to the repository's root, and defines install_tools and choose_python.
#
# Root on Debian or Ubuntu gets everything from apt, for the system's own interpreter, and so needs no Python index.
# Anyone else gets the Python packages from pip, in .venv; tests that need a missing program are then skipped.

cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

if ! command -v dotnet >/dev/null; then
    echo "This needs the .NET 10 SDK: dotnet is not on PATH." >&2
    exit 1
fi

packaging_apt=(python3-{grpcio,protobuf,numpy,build,setuptools,wheel,venv} git)
packaging_modules=(grpc google.protobuf numpy build setuptools wheel)
testing_apt=(
    "${packaging_apt[@]}" python3-{scipy,pytest,flake8,cvxopt,h5py,matplotlib,tqdm,distributed,xarray,yaml}
    protobuf-compiler protobuf-compiler-grpc libprotobuf-dev libgrpc++-dev g++ cmake make pkg-config libns3-dev
    octave tcsh chromium openssl
)
command -v npm >/dev/null || testing_apt+=(nodejs npm)
# Their packages start system services, which is unwelcome outside CI.
[[ ${CI:-} != true ]] || testing_apt+=(nginx haproxy)
testing_modules=("${packaging_modules[@]}" scipy pytest flake8 cvxopt h5py matplotlib tqdm distributed xarray yaml)

# Installs those of the packages that are missing, if it can.
install_with_apt() {
    ((EUID == 0)) && command -v apt-get >/dev/null || return 0
    local package missing=() offered=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    apt-get update -qq
    # Ubuntu has no chromium, for one.
    mapfile -t offered < <(LC_ALL=C apt-cache policy "${missing[@]}" |
        awk '/^[^ ]/ { name = substr($1, 1, length($1) - 1) } /Candidate: [0-9]/ { print name }')
    ((${#offered[@]})) || return 0
    echo "Installing ${offered[*]}"
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120 "${offered[@]}" >/dev/null ||
        echo "apt could not install everything; going on without." >&2
}

# All that the tests and the linters need.
install_tools() {
    local stamp=scripts/node_modules/.installed-lock
    install_with_apt "${testing_apt[@]}"
    if command -v npm >/dev/null && ! cmp -s scripts/package-lock.json $stamp; then
        npm ci --prefix scripts --ignore-scripts --no-audit --no-fund && cp scripts/package-lock.json $stamp ||
            echo "npm could not install its tools; going on without." >&2
    fi
}

# Sets $python to an interpreter that has the modules given.
choose_python() {
    local has_all='import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))'
    for python in "$PWD/.venv/bin/python" /usr/bin/python3 python3; do
        if "$python" -c "$has_all" "$@" 2>/dev/null; then return; fi
    done
    echo "Installing the Python packages into .venv"
    python=$PWD/.venv/bin/python
    python3 -m venv .venv && "$python" -m pip install --quiet --retries 1 -r scripts/requirements.txt && return
    echo "pip could not install the Python packages. On Debian or Ubuntu, run:" >&2
    echo "  sudo apt-get install ${testing_apt[*]}" >&2
    return 1
}
