#!/usr/bin/env bash
# Writes d1e8c6f.tar.xz: raw files, a config, an index, copies of the templates, an output folder and what the API read,
# as commit d1e8c6f made them. Run it with that commit's `python` on the PATH, and DSN2PDS_SCHEMAS set.
# One TDF and one RSR file hold real records; all else is simulated.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# The output folder records where its raw files and schemas were, so this name is fixed.
mkdir /tmp/format_1
trap 'rm -rf /tmp/format_1' EXIT
cd /tmp/format_1

cp -r "$DSN2PDS_SCHEMAS" schemas
export DSN2PDS_SCHEMAS=$PWD/schemas
release=$(python -c 'from dsn2pds.resources import ROOT; print(ROOT)')
cp -r "$release/templates" templates
mkdir raw
cp "$here"/../samples/{tdf01330_records1-4.tdf,5336021a_first704.rsr} raw
PYTHONPATH="$release/tests" python - <<'PYTHON'
import gzip, subprocess, sys
from pathlib import Path
import yaml
from dsn2pds.resources import CONFIGS
from support import later, redr_tape, write_files

demo = yaml.load((CONFIGS / "demo.yaml").read_text(), yaml.BaseLoader)
del demo["tape_index"], demo["ancillary_products"]
others = [each for each in demo["simulation"]["other_files"] if each["format"] in ("rsc116", "odf")]
demo["simulation"] = {"other_files": [each | {"records": 2 if each["format"] == "rsc116" else 12} for each in others]}
Path("simulated.yaml").write_text(yaml.safe_dump(demo))
subprocess.run([sys.executable, "-m", "dsn2pds", "simulate", "simulated.yaml", "--out", "raw"], check=True)
Path("simulated.yaml").unlink()

tapes = {"VC001A.gz": gzip.compress(redr_tape(2), mtime=0), "VC003A": redr_tape(2)}
tapes |= {"VC002A": redr_tape(2, later(10)) + b"junk", "VC002B": redr_tape([3], later(10))}
write_files(Path("raw"), tapes | {"User Guide.md": "A guide.\n", "drift.csv": "Day;Offset (Hz)\n1;0,25\n2;n/a\n"})
PYTHON
python -m dsn2pds init raw --out my.yaml --bundle-id trial
sed -i -e '/yaml-language-server/d' -e '/description: "EDIT ME: give/d' -e 's/EDIT ME[^"]*/Trial/' my.yaml
sed -i -e 's/year:  #.*/year: 1979/' -e 's/antenna:  #.*/antenna: 43/' -e 's/band:  #.*/band: s/' \
    -e 's/polarization:  #.*/polarization: r/' -e 's/sample_rate:  #.*/sample_rate: 50000/' \
    -e 's/^    - "Trial"/    - {family_name: Carberry, given_name: Josiah, orcid: 0000-0002-1825-0097}/' \
    -e 's/^  release_date: .*/  release_date: 2026-01-01\n  editors: ["Doe, John"]\n  keywords: [trial]\n  license: CC0-1.0/' my.yaml
cat >> my.yaml <<'YAML'
templates: templates
ancillary_products:
  - {id: guide, collection: document, kind: document, files: [User Guide.md], title: Guide, description: A guide.}
  - {id: drift, collection: calib_freq, kind: table, files: [drift.csv], title: Drift, description: Simulated.}
YAML
echo "A memo." > raw/memo.txt
cat my.yaml - > first.yaml <<< "  - {id: memo, collection: document, kind: text, files: [memo.txt], title: Memo, description: A memo.}"
python -m dsn2pds build first.yaml --raw raw --out first
rm -r first/trial_report first/.snakemake first.yaml raw/memo.txt

echo "withdrawn: [{product: memo, reason: It was a draft.}]" >> my.yaml
sed -i 's/release_date: .*/release_date: 2026-02-01/' my.yaml
python -m dsn2pds build my.yaml --raw raw --out out --previous first/trial
rm -r schemas out/trial_report/logs out/.snakemake/log

python "$here/api_values.py" raw > api_values.json
tar --create --sort name --owner 0 --group 0 --numeric-owner -- * | xz -9e > "$here/d1e8c6f.tar.xz"
