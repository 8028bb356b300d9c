"""Declaring the outputs, and the inputs that are read on request. Each lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model.quantities import ON_REQUEST, Quantity
from zkernel.physics.caveats import caveat, has_status
from zkernel.physics.checks import Limit, check_input
from zkernel.physics.definitions import Reads, enter, named, reserve
from zkernel.simd.stage import Function


class Words(NamedTuple):
    """What the codes of an output that is not a number stand for."""

    listed: Callable[[], Sequence[str]]
    only_used: bool = False  # whether its categories are only those that occur


class Output(NamedTuple):
    quantity: Quantity
    words: Words | None
    per_component: bool
    heeds: str | None  # a value whose cautions it reports too, though its faults do not blank it

    @property
    def symbols(self) -> list[str]:
        """The names of the values that it needs."""
        return [self.quantity.symbol, *filter(None, [self.heeds])]


OUTPUTS: dict[str, Output] = {}
STEP_OUTPUTS: dict[str, Output] = {}  # an experiment's, by symbol. Each has a value at every step.


def output_named(key: str) -> Output:
    """From either table."""
    return OUTPUTS.get(key) or STEP_OUTPUTS[key]


def output(
    quantity: Quantity,
    *,
    limits: Sequence[Limit] = (),
    words: Words | None = None,
    per_component: bool = False,
    heeds: str | None = None,
    reads: Reads = (),
) -> Callable[[Function], Function]:
    """Offer a quantity through every door. As a decorator, it also defines its value, as `named`.

    What it needs of a table, and its validity, follow from the values that it reads. Its `limits`
    hold for every output that reads it, too.
    """
    enter(OUTPUTS, quantity.name, Output(quantity, words, per_component, heeds))
    caveat(quantity.symbol, *limits)
    return named(quantity.symbol, reads=reads)


def step_output(
    name: str, dimension: str = "number", *, per_component: bool = False, reads: Reads = ()
) -> Callable[[Function], Function]:
    """As `output`, for a result of an experiment at one `step`. Its symbol starts with "step_"."""
    quantity = Quantity(name, dimension, known_as=f"step_{name}")
    enter(STEP_OUTPUTS, quantity.symbol, Output(quantity, None, per_component, None))
    return named(quantity.symbol, reads=reads)


def on_request(quantity: Quantity) -> None:
    """Let a table give this input to the outputs that read it.

    A row is `missing` where it is blank and `invalid` outside its range, for those outputs alone.
    """
    symbol, status = quantity.symbol, f"{quantity.symbol}_status"
    enter(ON_REQUEST, quantity.name, quantity)
    reserve(symbol)
    if not quantity.is_optional:
        named(status, reads=[symbol])(lambda values: check_input(values[symbol], *quantity.valid))
        has_status(symbol, status=status, is_of_input=True)
