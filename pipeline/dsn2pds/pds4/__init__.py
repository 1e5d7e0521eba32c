"""Labels, inventories, the readme and the guide: all that a bundle says about its files.

A product's label is made in three steps:

1. `drafts` takes the planned product and the `facts` that were noted while its files were written, and gives a
   `model.Draft`: the label's sentences and generated elements. `recordings` and `ancillary` hold what each kind of
   product says; `provenance`, `context`, `references`, `sample_tables`, `file_objects` and `binary_objects` each write
   one part, and `targets` decides what the product is about.
2. `templates` fills the label's template with the draft, `citation` adds who is credited, and `comments` the
   archivist's comment.
3. `bundle.LabelWriter` gives the label its version, by comparing it with the earlier release's, and saves it.

The same writer then makes each collection's inventory and label, and last the readme and the bundle's label. What
those say of the bundle's contents comes from `collection_kinds` and `readme`.
"""
