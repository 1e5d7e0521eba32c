#!/usr/bin/env bash
# Writes 2d86cbb.tar.xz: raw files, a config, an index, a declaration, copies of the templates, an output folder and what
# the API read, as commit 2d86cbb made them. Run it with that commit's `python` on the PATH, and DSN2PDS_SCHEMAS set.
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
cat > mytape.csv <<'CSV'
name,byte_offset,bytes,type,repeat,scale,unit,constant,description
sync,0,2,unsigned,,,,0xEB90,Opens a record.
count,2,2,unsigned,,,,,Counts the records.
day,4,2,unsigned,,,,,Day of year.
second,6,4,unsigned,,0.001,s,,Second of day.
replaced,10,1,unsigned,,,,,1 in a replacement.
unused,11,1,spare,,,,,Not used.
sample,12,2,signed,50,,DN,,Simulated samples.
CSV
cat > mytape.yaml <<'YAML'
title: Trial tape
fields: mytape.csv
record_bytes: 112
spacecraft: 31
number: count
time: {day: day, second: second}
receivers:
  - {samples: sample, antenna: 14, band: s, polarization: r, sample_rate: 500}
replacement: {fill: 0, mark: {replaced: 1}}
YAML
PYTHONPATH="$release/tests:${PYTHONPATH:-}" python - <<'PYTHON'
import random, struct, subprocess, sys
from pathlib import Path
import yaml
from dsn2pds.resources import CONFIGS
from support import later, redr_tape, write_files

demo = yaml.load((CONFIGS / "demo.yaml").read_text(), yaml.BaseLoader)
del demo["tape_index"], demo["ancillary_products"]
counts = {"rsc116": 2, "rsc119p": 2, "odf": 12, "tnf": 12, "olr": 1}
others = [each | {"records": counts[each["format"]]} for each in demo["simulation"]["other_files"] if each["format"] in counts]
demo["simulation"] = {"other_files": others}
Path("simulated.yaml").write_text(yaml.safe_dump(demo))
subprocess.run([sys.executable, "-m", "dsn2pds", "simulate", "simulated.yaml", "--out", "raw"], check=True)
Path("simulated.yaml").unlink()

own = b"".join(
    struct.pack(">HHHIBx", 0xEB90, n, 64, 60_000_000 + 100 * n, 0) + random.Random(n).randbytes(100)
    for n in (1, 2, 3, 5, 6, 7)
)
tapes = {"VC001A": redr_tape(2), "VC002A": redr_tape(3, later(10)), "VC002B": redr_tape([5, 6], later(10))}
write_files(Path("raw"), tapes | {"own01.dat": own, "drift.csv": "Day;Offset (Hz)\n1;0,25\n2;n/a\n"})
PYTHON
python -m dsn2pds init raw --out my.yaml --bundle-id trial --declaration mytape.yaml
sed -i -e '/yaml-language-server/d' -e '/description: "EDIT ME: give/d' -e 's/EDIT ME[^"]*/Trial/' my.yaml
sed -i -e 's/year:  #.*/year: 1979/' -e 's/antenna:  #.*/antenna: 43/' -e 's/band:  #.*/band: s/' \
    -e 's/polarization:  #.*/polarization: r/' -e 's/sample_rate:  #.*/sample_rate: 50000/' \
    -e 's/^    - "Trial"/    - {family_name: Carberry, given_name: Josiah}/' \
    -e 's/^  release_date: .*/  release_date: 2026-01-01/' my.yaml
cat >> my.yaml <<'YAML'
templates: templates
ancillary_products:
  - {id: drift, collection: calib_freq, kind: table, files: [drift.csv], title: Drift, description: Simulated.}
YAML
# Columns of the archivist's own, whose names a later release gives a meaning.
sed -i -e '1s/$/,band,comment/' -e '2,$s/$/,unsure,ask the station/' my_tapes.csv
echo "A memo." > raw/memo.txt
cat my.yaml - > first.yaml <<< "  - {id: memo, collection: document, kind: text, files: [memo.txt], title: Memo, description: A memo.}"
python -m dsn2pds build first.yaml --raw raw --out first
rm -r first/trial_report first/.snakemake first.yaml raw/memo.txt

sed -i 's/0,25/0,35/' raw/drift.csv
echo "withdrawn: [{product: memo, reason: It was a draft.}]" >> my.yaml
echo "corrections: [{product: drift, reason: A digit was mistyped.}]" >> my.yaml
sed -i 's/release_date: .*/release_date: 2026-02-01/' my.yaml
python -m dsn2pds build my.yaml --raw raw --out out --previous first/trial
rm -r schemas out/trial_report/logs out/.snakemake/log

python "$here/api_values.py" raw > api_values.json
tar --create --sort name --owner 0 --group 0 --numeric-owner -- * | xz -9e > "$here/2d86cbb.tar.xz"
