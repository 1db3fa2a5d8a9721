#!/bin/sh
# Rewrite constraints.txt. Python 3.11 resolves it, as newer Pythons can install what it picks.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

PYTHON=${PYTHON:-python3.11} sh scripts/create-venv.sh "$scratch/venv"
"$scratch/venv/bin/python" -m pip install --disable-pip-version-check --editable '.[dev]'
{
    echo "# The versions that make installs and the tests run on. \`make pins\` rewrites this file."
    "$scratch/venv/bin/python" -m pip freeze --exclude-editable
} >"$scratch/constraints.txt"
mv "$scratch/constraints.txt" constraints.txt
