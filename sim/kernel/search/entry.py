"""The entry of the search. The kernel calls it, and so does assembly."""

from __future__ import annotations

from sim.kernel.search import layout as at
from sim.kernel.search.memory import floats_at, local_floats, part
from sim.kernel.search.scan import relate, scan
from sim.kernel.search.slots import update
from sim.kernel.search.trees import VIEW
from sim.kernel.tape import LANES


def search(task: int, table_address: int, modes_address: int, poses_address: int) -> int:
    table, modes, poses = floats_at(table_address), floats_at(modes_address), floats_at(poses_address)
    if task == at.SCAN:
        return int(at.WHOLE_STEP * scan(table, modes, poses))
    view, apart = local_floats(VIEW), complex(poses[3 * LANES] - poses[0], poses[4 * LANES] - poses[LANES])
    for k in range(3):
        relate(apart, poses[2 * LANES], poses[5 * LANES], part(view, 4 * k))
    update(table, modes, view, task)
    return 0
