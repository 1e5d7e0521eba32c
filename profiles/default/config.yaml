# Snakemake reads this for every run of the Snakefile beside it.
cores: all
keep-going: true
# dsn2pds holds its own lock, which cannot outlive a killed run, and keeps its own record of what is up to date.
nolock: true
drop-metadata: true
scheduler: greedy
