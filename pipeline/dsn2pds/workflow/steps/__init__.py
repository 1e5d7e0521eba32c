"""One function for each rule of the Snakefile. Each imports its slow libraries itself, in the worker that runs it."""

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
