"""What goes with a named value: its own status, and the limits for whatever reads it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from zkernel.physics.checks import Limit
from zkernel.physics.definitions import enter

# An output that reads values of both reports in the later one.
Z_STATUS, FLASH_STATUS = STATUS_COLUMNS = ("z_status", "flash_status")


class Status(NamedTuple):
    name: str  # of the value that holds it
    column: str
    is_of_input: bool


class Caveat(NamedTuple):
    limits: Sequence[Limit]
    late: str | None


STATUSES: dict[str, Status] = {}  # by the name of the value that has it
CAVEATS: dict[str, list[Caveat]] = defaultdict(list)


def has_status(*names: str, status: str, column: str = Z_STATUS, is_of_input: bool = False) -> None:
    """Say that the value `status` tells in which rows the values of these names can be had.

    It answers for all that they are derived from. An output that reads one of them is blank
    wherever that status has a fault.
    """
    for name in names:
        enter(STATUSES, name, Status(status, column, is_of_input))


def caveat(name: str, *limits: Limit, late: str | None = None) -> None:
    """Say what holds for every output that reads the value `name`, however far back.

    `late` names a status that adds to the row's own.
    """
    CAVEATS[name].append(Caveat(limits, late))
