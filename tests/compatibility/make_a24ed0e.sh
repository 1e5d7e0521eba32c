#!/usr/bin/env bash
# Writes a24ed0e.tar.xz: raw files, a config, an index and an output folder, as commit a24ed0e made them.
# Run it with that commit's dsn2pds on the PYTHONPATH. The tapes are simulated; the TDF and RSR records are real.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir /tmp/format_1
trap 'rm -rf /tmp/format_1' EXIT
cd /tmp/format_1

mkdir raw
cp "$here"/../samples/{tdf01330_records1-4.tdf,5336021a_first704.rsr} raw
PYTHONPATH="$PYTHONPATH:$here/.." python - <<'PYTHON'
from pathlib import Path
from support import later, redr_tape, write_files

tapes = {"VC001A": redr_tape(3), "VC002A": redr_tape(3, later(10)) + b"junk", "VC002B": redr_tape([4, 5, 6], later(10))}
write_files(Path("raw"), tapes | {"guide.txt": "A guide.\n", "drift.csv": "day,offset\n1,0.25\n2,0.5\n"})
PYTHON
python -m dsn2pds init raw --out my.yaml --bundle-id trial
sed -i -e '/yaml-language-server/d' -e '/description: "EDIT ME: give/d' -e 's/EDIT ME[^"]*/Trial/' my.yaml
cat >> my.yaml <<'YAML'
ancillary_products:
  - {id: guide, collection: document, kind: document, files: [guide.txt], title: Guide, description: A guide.}
  - {id: drift, collection: calib_freq, kind: table, files: [drift.csv], title: Drift, description: Simulated.}
YAML
python -m dsn2pds build my.yaml --raw raw --out out --no-validate
rm -r out/trial_report/logs/snakemake.log out/trial_report/.work/run/.snakemake
tar --create --xz --sort name --owner 0 --group 0 --numeric-owner --file "$here/a24ed0e.tar.xz" -- *
