"""Planning each archived binary: which bytes of which raw files it is made of, and what is fabricated.

A tape takes five steps, which tape_plan.py calls in order. docs/damage.md explains them to the user.

1. part_order.py          orders the parts
2. second_readings.py     finds the records that were read twice, and joining.py joins the parts without them
3. levels.py, missing.py  tell lost records from a faulty clock
4. counter_and_tags.py    holds a counter and tags against each other
5. replacing.py           plans a replacement for each missing record

judging.py runs steps 3 and 4, last_word.py reads what the index says, and conflicts.py words the warnings. The plan is
a `Recording` (recording.py), and reading.py carries it out. A file that is no tape is archived as it is, unless its
format has its records regrouped (regrouping.py).
"""
