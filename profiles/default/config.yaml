# For speed and comfort: the bundle is the same without it. Plain `snakemake` reads it as the workflow profile, and
# `dsn2pds build` puts it beneath the site's profiles.
keep-going: true
rerun-incomplete: true
# dsn2pds holds its own lock, which cannot outlive a killed run.
nolock: true
# Not `input`: moving the raw folder should redo nothing.
rerun-triggers: [mtime, params, code]
max-checksum-file-size: 0
# Each job's step goes to a worker that stays warm, so Snakemake need start no process for it.
force-use-threads: true
scheduler: greedy
# Weighing every ready job at every turn would make a build's time quadratic in its tapes.
scheduler-subsample: 16
# All but source-cache, which would be kept in the home folder; that may not be writable.
shared-fs-usage: [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
