#!/usr/bin/env bash
# Installs dsn2pds outside the checkout, from a wheel and from a git URL, and runs the demo with each.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

python3 -m venv venv
install() { venv/bin/pip install --quiet --constraint "$checkout/constraints.txt" "$@"; }

venv/bin/pip wheel --quiet --no-deps --wheel-dir dist "$checkout"
install dist/dsn2pds-*.whl
venv/bin/dsn2pds demo --out from_wheel

install --force-reinstall --no-deps "git+file://$checkout"
venv/bin/dsn2pds demo --out from_git > /dev/null
echo "The demo runs from a wheel and from a git URL."
