# Snakemake reads this for every run of the Snakefile beside it.
cores: all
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
# All but source-cache, which would be kept in the home folder; that may not be writable.
shared-fs-usage: [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
# On a cluster, how many tapes, files or products share one job.
group-components: [recordings=10, set_aside=100, ancillary=50, checks=40]
