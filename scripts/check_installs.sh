#!/usr/bin/env bash
# Installs dsn2pds outside the checkout, from a wheel and from a git URL, and with the lowest versions of
# its dependencies that pyproject.toml allows. Runs the demo with each.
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

python3 - "$checkout/pyproject.toml" > lowest.txt <<'PYTHON'
import re, sys, tomllib

with open(sys.argv[1], "rb") as file:
    for requirement in tomllib.load(file)["project"]["dependencies"]:
        print("==".join(re.match(r"([\w-]+)[^>]*>=([\d.]+)", requirement).groups()))
PYTHON
python3 -m venv lowest
lowest/bin/pip install --quiet --constraint lowest.txt dist/dsn2pds-*.whl
lowest/bin/dsn2pds build --help > /dev/null
lowest/bin/dsn2pds demo --out at_lowest > /dev/null
# The demo has no workbook and no PDS3 label.
lowest/bin/python -c 'import openpyxl, pvl'
echo "The demo runs from a wheel, from a git URL, and at the lowest versions."
