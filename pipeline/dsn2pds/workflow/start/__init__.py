"""The two ways in which a build starts.

`from_command` serves `dsn2pds build` and `dsn2pds demo`: it prepares the build, and then starts Snakemake.
`from_snakefile` serves a Snakemake that is running already: plain `snakemake`, a workflow that uses ours as a module,
or the process of a single job. The first passes its build to the second through `handover`.
"""
