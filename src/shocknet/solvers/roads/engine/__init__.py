"""The compiled twin of `reference.py`, which runs a scenario in each lane of a vector.

It keeps each step's flows where the reference keeps their running sums, since float32 could not
tell a few waiting vehicles from the difference of two large counts. No lane's arithmetic depends
on another's: where a branch is taken for one lane's sake, it leaves the others as they were.

`layout.py` and `rings.py` say where the numbers lie, `steps.py` and `junctions.py` move them, and
`batch.py` drives those from Python.
"""
