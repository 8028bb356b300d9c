"""Every case. Importing a module of cases registers them."""

from benchmarks import array_cases, file_cases, helmholtz_cases, peer_cases, table_cases  # noqa: F401
from benchmarks.registry import CASES

__all__ = ["CASES"]
