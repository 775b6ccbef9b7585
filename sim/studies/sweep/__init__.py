"""Sweeps: one scenario run for many values of its keys.

`axes` and `plan` say what the cases are. `job` runs them, a `batch` at a time, into a `block` of rows. `workers` or
`cluster` share them out, `journal` keeps them until all are done, and `storage` writes the files. `running` puts
these together.
"""
