#!/bin/sh
# Create .venv with a Python that the DOLFINx wheel supports, or say what to install.
# Set PYTHON to choose the interpreter.
set -eu

fail() {
    printf 'rmplate: %s\n' "$*" >&2
    exit 1
}

suits() {
    "$1" -c 'import ensurepip, os, sys, sysconfig
header = os.path.join(sysconfig.get_path("include"), "Python.h")
sys.exit(sys.version_info < (3, 12) or not os.path.exists(header))' >/dev/null 2>&1
}

[ "$(uname -sm)" = "Linux x86_64" ] ||
    fail "the DOLFINx wheel is for Linux x86-64. Here, use: conda env create -f environment.yml"
compiler="${CC:-gcc}" # may have flags after it
command -v "${compiler%% *}" >/dev/null ||
    fail "FFCx compiles forms with a C compiler, and $compiler is missing." \
        "On Debian or Ubuntu: apt install gcc libc6-dev"

if suits .venv/bin/python; then
    exit 0
fi

if [ -n "${PYTHON:-}" ]; then
    suits "$PYTHON" || fail "PYTHON=$PYTHON is not Python 3.12 or later with venv and headers."
    exec "$PYTHON" -m venv --clear .venv
fi

versions="${PYENV_ROOT:-$HOME/.pyenv}/versions"
for python in python3.12 "$versions"/3.12*/bin/python python3 python3.13 python3.14 \
    "$versions"/3.1[3-9]*/bin/python; do
    if suits "$python"; then
        echo "Setting up .venv with $python; this takes a minute or two."
        exec "$python" -m venv --clear .venv
    fi
done

if command -v uv >/dev/null; then
    rm -rf .venv
    exec uv venv --seed --python 3.12 --python-preference only-managed .venv
fi

fail "found no Python 3.12 or later with venv and headers. Install one, for example with" \
    "'apt install python3.12-venv python3.12-dev' or 'pyenv install 3.12', or install uv."
