"""Which products a bundle has, and under which identifiers.

The survey says what the raw folder holds, and `releases/` what was released before. From these and the config,
`stages.plan_bundle` makes the `BundlePlan`, which every job of the workflow then reads. Start reading in `stages.py`.
"""
