"""Several threads on one search.

Every member runs the same kernel on its own copy of the tree and its own share of the blocks.
They meet only to add up scores, and each adds all blocks in the same order. So they take the
same decisions, and the same as one thread alone.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils

from scphy.compiled import inner_kernel, intrinsic

SPINS_BEFORE_YIELDING = 2000

_yield_core = types.ExternalFunction("sched_yield", types.int32())


class Team(NamedTuple):
    """One member's view of the team."""

    member: int
    first_block: int
    meetings: np.ndarray  # [members, 16] meetings reached, in column 0; rows are far apart
    sums: np.ndarray  # [2, blocks, 2] two numbers per block; meetings use the halves in turn
    stop: np.ndarray  # [1] set from outside to end the search


def _counter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    meetings = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = [arguments[1], context.get_constant(types.intp, 0)]
    return cgutils.get_item_pointer(context, builder, signature.args[0], meetings, index)


@intrinsic
def _announce(typing: Any, meetings: Any, member: Any, count: Any) -> Any:
    """``meetings[member, 0] = count``, once all earlier writes can be seen."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _counter(context, builder, signature, arguments)
        builder.atomic_rmw("xchg", pointer, arguments[2], "release")

    return types.void(meetings, types.intp, types.int64), generate


@intrinsic
def _observe(typing: Any, meetings: Any, member: Any) -> Any:
    """``meetings[member, 0]``, read afresh."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_counter(context, builder, signature, arguments), "acquire", 8)

    return types.int64(meetings, types.intp), generate


@inner_kernel
def turn(team: Team) -> int:
    """The half of ``sums`` to write before the next meeting, while the last is still read."""
    return team.meetings[team.member, 0] % 2


@inner_kernel
def _meet(team: Team) -> int:
    count = team.meetings[team.member, 0]
    if len(team.meetings) > 1:
        _announce(team.meetings, team.member, count + 1)
        for other in range(len(team.meetings)):
            spins = 0
            while _observe(team.meetings, other) <= count:
                spins += 1
                if spins > SPINS_BEFORE_YIELDING:
                    _yield_core()
    return count % 2


@inner_kernel
def add_up(team: Team) -> tuple[float, float]:
    """Wait for the other members, then sum both numbers over all blocks."""
    sums = team.sums[_meet(team)]
    first = second = 0.0
    for block in range(len(sums)):
        first += sums[block, 0]
        second += sums[block, 1]
    return first, second


@inner_kernel
def should_stop(team: Team) -> bool:
    """Only the first member reads the flag, so that all stop at the same place."""
    if team.member == 0:
        team.sums[turn(team), 0, 0] = team.stop[0]
    return team.sums[_meet(team), 0, 0] != 0
