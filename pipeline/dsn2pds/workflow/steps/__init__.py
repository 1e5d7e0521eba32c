"""One function for each rule of the Snakefile, under the rule's name.

A step is given the build's `Outputs` and the name of the one to make. It writes that file, and returns its *facts*:
what a label or the report will need to know of it, such as its checksum. A step knows nothing of Snakemake, and imports
its slow libraries itself, in the worker that runs it.
"""

from dsn2pds.workflow.steps.data import (
    archive_ancillary,
    draw_plot,
    measure_signal,
    restore_tape,
    set_aside,
    write_table,
)
from dsn2pds.workflow.steps.labels import (
    label_bundle,
    label_product,
    validate_bundle,
    validate_product,
    write_collection,
    write_guide,
)

__all__ = [
    "archive_ancillary",
    "draw_plot",
    "label_bundle",
    "label_product",
    "measure_signal",
    "restore_tape",
    "set_aside",
    "validate_bundle",
    "validate_product",
    "write_collection",
    "write_guide",
    "write_table",
]
