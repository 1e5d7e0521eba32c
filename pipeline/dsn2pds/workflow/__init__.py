"""Everything between the Snakefile and the packages that do the work.

A build starts in `start/`, and nowhere else. It then passes through these modules, in order:

| Module | Job |
|---|---|
| `preparation` | Locks the output folder, has `planning` survey the input, and has `safeguards/` check the folder. |
| `outputs` | Lists every file that the plan calls for, and what each is made from. |
| `rule_functions` | Gives the Snakefile's rules their inputs, parameters and resources. |
| `jobs/` | Follows Snakemake's jobs, and runs the step of each in a warm worker. |
| `steps/` | Has one function for each rule. |
| `reporting`, `dry_run` | Say what was built, or what would be. |

`folders`, `storage` and `saved_plan` say where and how a build keeps its own state. Only `snakemake_internals` and
`snakemake_options` use parts of Snakemake that it does not promise to keep.
"""
