"""Every case. Importing a module of cases registers them."""

from benchmarks import (  # noqa: F401
    array_cases,
    copy_cases,
    experiment_cases,
    file_cases,
    flash_cases,
    helmholtz_cases,
    metering_cases,
    peer_cases,
    small_cases,
    table_cases,
    water_cases,
)
from benchmarks.registry import CASES

__all__ = ["CASES"]
