"""Sweeps: one scenario run for many values of its keys.

`axes` and `plan` say what the cases are. The `work_queue` hands them in chunks to the `workers` of this machine or to
a `cluster`, where a `job` turns each chunk into a `block` of rows. The `journal` keeps the blocks until all are done,
and `storage` writes the files. `running` puts these together, and `loading` reads a finished sweep.
"""
