"""Raw DSN radio science files to a PDS4 bundle.

    snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR

--config also takes ancillary=DIR, previous=BUNDLE, partial=true and validate=false.

open_run surveys the raw files, checks the config and works out which products are out of date, by content. The rules
run in a work folder beside the report, on plain names, so no path of the user's passes through a wildcard or a shell.
"""

from dsn2pds.workflow.snakefile import open_run

build = open_run(config, workflow)


workdir: build.folder


localrules:
    all,


onstart:
    build.start()


onsuccess:
    build.finish()


onerror:
    build.finish()


rule all:
    input:
        jobs=build.schedule.outputs(),
        schedule="schedule.json",


rule archive_recordings:
    """Restore a batch of tapes or files, and write their binaries, tables and plots."""
    output: touch("done/archive_recordings/{name}")
    log: build.logs + "/archive_recordings.{name}.log"
    threads: 1
    resources: mem_mb=500, runtime=build.minutes("archive_recordings")
    shell: build.command


rule archive_ancillary:
    """Check and convert the supplied texts, tables, binaries and documents."""
    output: touch("done/archive_ancillary/{name}")
    log: build.logs + "/archive_ancillary.{name}.log"
    priority: 1
    threads: 1
    resources: mem_mb=500, runtime=build.minutes("archive_ancillary")
    shell: build.command


rule measure_signal:
    """Measure the carrier in each second of a window, for a signal table that was not supplied."""
    output: touch("done/measure_signal/{name}")
    log: build.logs + "/measure_signal.{name}.log"
    priority: 2  # first, so that the long batches of tapes end together
    threads: 1
    resources: mem_mb=500, runtime=build.minutes("measure_signal")
    shell: build.command


rule write_labels:
    """Write product labels, inventories, the readme and, last, the bundle label."""
    input: products=build.schedule.outputs("archive_recordings", "archive_ancillary", "measure_signal")
    output: touch("done/write_labels/{name}")
    log: build.logs + "/write_labels.{name}.log"
    threads: 1
    resources: mem_mb=500, runtime=build.minutes("write_labels")
    shell: build.command


rule validate_bundle:
    """Run the built-in check on the finished bundle."""
    input: labels=build.schedule.outputs("write_labels")
    output: touch("done/validate_bundle/{name}")
    log: build.logs + "/validate_bundle.{name}.log"
    threads: 8
    resources: mem_mb=lambda wildcards, threads: 500 * threads, runtime=build.minutes("validate_bundle")
    shell: build.command
