"""What a raw folder holds, and what is to become of each file in it.

The survey has two halves.

1. `raw_files.survey_files` looks at each file alone. `walk` opens its containers, `detect_framing` undoes a tape's
   framing, and `scanning` has the scanner judge its records. A build keeps these results for the next.
2. `sorting.sort_files` looks at the files together, with the config and the index. It joins parts into recordings,
   finds copies, companions, calibrations and labels, and gives each file its `Fate`. The result is a `Survey`, which
   `init`, the plan and the report all read, and none of them changes.

`opening` serves `inspect` and the API, which look at one file as it is.
"""
