#!/bin/sh
# Create a virtual environment in the folder $1, with $PYTHON or the first Python that is new enough.
set -eu
folder=$1

new_enough() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

if new_enough "$folder/bin/python" && "$folder/bin/python" -m pip --version >/dev/null 2>&1; then
    exit 0
fi

python=
if [ -n "${PYTHON:-}" ]; then
    set -- "$PYTHON"
else
    set -- python3 python3.13 python3.12 python3.11 python
fi
for candidate in "$@"; do
    if new_enough "$candidate"; then
        python=$candidate
        break
    fi
done
if [ -z "$python" ]; then
    found=$("$1" --version 2>&1) || found="not there"
    echo "Farhelm needs Python 3.11 or newer, and $1 is $found." >&2
    echo "Install one, or name it: make demo PYTHON=/path/to/python3" >&2
    exit 1
fi

if ! "$python" -c 'import ensurepip, venv' 2>/dev/null; then
    package=$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')
    echo "$python cannot create virtual environments: its venv module is missing." >&2
    echo "On Debian and Ubuntu: sudo apt install $package" >&2
    exit 1
fi

echo "==> Creating $folder with $("$python" --version)"
"$python" -m venv "$folder"
