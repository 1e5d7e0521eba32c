"""Raw DSN radio science files to a PDS4 bundle.

    snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR

--config also takes ancillary=DIR, previous=BUNDLE, partial=true, validate=false and force=true. Targets are paths in
the output folder, such as BUNDLE_ID/data/vc139x.odr. As a module it takes the same keys, and `configfile`, as its
config; its paths then begin with the output folder.

open_build surveys the raw files, which says what products there are. The functions of `build` are in
pipeline/dsn2pds/workflow/rule_functions.py, and each rule's step is the function of its name in workflow/steps/.

Raw files are `ancient`, as it is their content that counts: `params.content` is a digest of their MD5s and of the
settings that a job uses. Beside each file a job leaves its `facts`, such as the checksum taken while writing, for the
labels and the report. The `plan` is what the survey found, saved for jobs that run in a process of their own.
"""

from dsn2pds.workflow import steps
from dsn2pds.workflow.start.from_snakefile import open_build

build = open_build(workflow, config)

if build.workdir:  # a module leaves the working folder to its workflow

    workdir: build.workdir


envvars:
    "DSN2PDS_RUNS",


pathvars:
    bundle_id=build.bundle_id,
    bundle=f"{build.rule_prefix}<bundle_id>",
    report="<bundle>_report",
    facts="<report>/.work/facts",
    checks="<report>/.work/checks",
    logs="<report>/logs",


# They make each file match the output of exactly one rule.
wildcard_constraints:
    **build.wildcard_constraints,


rule all:
    input:
        label="<bundle>/bundle_<bundle_id>.xml",
        set_aside=build.set_aside_files,
        verdict=["<report>/validation.json"] if build.validates else [],


rule restore_tape:
    """Merge a tape's parts and replace its lost records. A file that needs no repair is copied."""
    input: parts=build.raw_files, plan=build.saved_plan
    output: binary="<bundle>/{binary}", facts="<facts>/{binary}.json"
    log: "<logs>/restore_tape/{binary}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    priority: build.restore_priority
    group: "recordings"
    run: build.run(steps.restore_tape, output, log)


rule set_aside:
    """Keep bytes that are in no binary beside the report."""
    input: part=build.raw_files, plan=build.saved_plan
    output: kept="<report>/set_aside/{kept}", facts="<facts>/{kept}.json"
    log: "<logs>/set_aside/{kept}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    group: "set_aside"
    run: build.run(steps.set_aside, output, log)


rule write_table:
    """Write an ASCII table of an archived binary, or the text that names a table's fields."""
    input: binary=build.archived_binaries, facts=build.facts_of_inputs, plan=build.saved_plan
    output: table="<bundle>/{table}", facts="<facts>/{table}.json"
    log: "<logs>/write_table/{table}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_of_work
    priority: 1  # while the binary is still in memory
    group: "recordings"
    run: build.run(steps.write_table, output, log)


rule draw_plot:
    """Draw the browse page of one band, or of a tracking file."""
    input:
        binary=build.archived_binaries,
        facts=build.facts_of_inputs,
        earlier=build.released_plot,
        plan=build.saved_plan,
    output: plot="<bundle>/{plot}", facts="<facts>/{plot}.json"
    log: "<logs>/draw_plot/{plot}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_of_work
    priority: 1
    group: "recordings"
    run: build.run(steps.draw_plot, output, log)


rule archive_ancillary:
    """Convert a supplied text, table, binary, calibration or document."""
    input: supplied=build.raw_files, plan=build.saved_plan
    output: file="<bundle>/{supplied}", facts="<facts>/{supplied}.json"
    log: "<logs>/archive_ancillary/{supplied}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    group: "ancillary"
    run: build.run(steps.archive_ancillary, output, log)


rule measure_signal:
    """Measure the carrier in each second of a window, for a signal table that was not supplied."""
    input: binaries=build.archived_binaries, facts=build.facts_of_inputs, plan=build.saved_plan
    output: table="<bundle>/{signal}", facts="<facts>/{signal}.json"
    log: "<logs>/measure_signal/{signal}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    priority: 2  # the longest job must not be the last
    group: "ancillary"
    run: build.run(steps.measure_signal, output, log)


rule write_guide:
    """Write the archive guide, the product index or the table of passes, from the other products."""
    input: products=build.files_of_other_products, plan=build.saved_plan
    output: file="<bundle>/{generated}", facts="<facts>/{generated}.json"
    log: "<logs>/write_guide/{generated}.log"
    params: content=build.content_digest, version=build.program_version
    localrule: True
    run: build.run(steps.write_guide, output, log)


rule label_product:
    """Write a product's label, with the version that its content gives it."""
    input:
        files=build.files_of_product,
        facts=build.facts_of_inputs,
        earlier=build.released_label,
        plan=build.saved_plan,
    output: label="<bundle>/{product}.xml", facts="<facts>/{product}.xml.json"
    log: "<logs>/label_product/{product}.log"
    params: content=build.content_digest, version=build.program_version
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    priority: 1
    group: build.group_of_product
    run: build.run(steps.label_product, output, log)


rule validate_product:
    """Check a product's label against NASA's schemas, and its files against the label."""
    input: label="<bundle>/{product}.xml", files=build.files_to_validate, plan=build.saved_plan_for_check
    output: check="<checks>/{product}.xml.json"
    log: "<logs>/validate_product/{product}.log"
    params: validator=build.product_validator
    resources: mem_mb=build.mem_mb, runtime=build.minutes_with_start
    priority: 1
    group: "checks"
    run: build.run(steps.validate_product, output, log)


rule write_collection:
    """Write a collection's inventory and label."""
    input: members=build.member_labels, plan=build.saved_plan
    output:
        inventory="<bundle>/{collection}/collection_{collection}.csv",
        label="<bundle>/{collection}/collection_{collection}.xml",
        facts="<facts>/{collection}.json",
    log: "<logs>/write_collection/{collection}.log"
    params: content=build.content_digest, version=build.program_version
    localrule: True
    run: build.run(steps.write_collection, output, log)


rule label_bundle:
    """Write the readme and, last of all, the bundle label."""
    input: collections=build.collection_labels, plan=build.saved_plan
    output:
        readme="<bundle>/bundle_readme.txt",
        label="<bundle>/bundle_<bundle_id>.xml",
        facts="<facts>/bundle_<bundle_id>.xml.json",
    log: "<logs>/label_bundle.log"
    params: content=build.content_digest, version=build.program_version
    localrule: True
    run: build.run(steps.label_bundle, output, log)


rule validate_bundle:
    """Check the bundle as a whole, and gather each product's findings."""
    input:
        label="<bundle>/bundle_<bundle_id>.xml",
        checks=expand("<checks>/{label}.json", label=build.product_labels),
        plan=build.saved_plan_for_verdict,
    output: verdict="<report>/validation.json"
    log: "<logs>/validate_bundle.log"
    params: validator=build.bundle_validator
    localrule: True
    run: build.run(steps.validate_bundle, output, log)
