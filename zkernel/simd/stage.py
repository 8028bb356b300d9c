"""A stage is a function of named values that returns values.

Called from Python it computes nothing. It takes handles, notes the call as a step, and returns
handles on its results. A handle is the only way to name a value, so none can be read unwritten.
"""

from __future__ import annotations

import inspect
import struct
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, update_wrapper
from itertools import count
from numbers import Real
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar, cast, get_type_hints

from zkernel.simd.lanes import Lanes
from zkernel.simd.shapes import DOUBLE, Group, Line, Shape, encode, shape_of

if TYPE_CHECKING:
    from zkernel.simd.kernel import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

clock = count()
STAGES: list[Stage] = []  # all that have been made


class Step(NamedTuple):
    """One call of a stage."""

    order: int  # later than every step that it reads
    stage: Any  # a Stage, or a loop
    words: list[Value | int]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Value:
    """A handle on one number for each row: a step's result, or with no step an input column."""

    step: Step | None
    key: Hashable  # which of the step's results, or the column's name
    kind: Line = DOUBLE

    def __bool__(self) -> NoReturn:
        raise TypeError("A value has no number until its program runs. Test it inside a stage.")


def column(name: Hashable) -> Value:
    """A value that the program is given when it runs."""
    return Value(None, name)


def is_plain(given: Any) -> bool:
    """Whether it is a number that is known now, and so the same in every row."""
    return type(given) is not Value


def as_value(given: Any, kind: Line = DOUBLE) -> Value:
    """A plain number stands for itself in every row."""
    if type(given) is not Value and isinstance(given, Real):
        given = constant(float(given))
    if type(given) is not Value or given.kind is not kind:
        found = given.kind.precision if isinstance(given, Value) else type(given).__name__
        raise TypeError(f"it needs a value in {kind.precision} where it was given {found}")
    return given


class Stage:
    __name__: str
    body: Any = None  # only a loop has one
    companions: Sequence[Stage] = ()  # see `compile_with`

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function)
        STAGES.append(self)

    @cached_property
    def _declared(self) -> tuple[inspect.Signature, Group, Shape]:
        """Its signature, and the shapes that it takes and gives."""
        signature = inspect.signature(self.function)
        hints = get_type_hints(self.function, include_extras=True)
        if lacking := [name for name in (*signature.parameters, "return") if name not in hints]:
            raise TypeError(f"The stage {self.__name__} must annotate {', '.join(lacking)}.")
        takes = Group(tuple(shape_of(hints[name]) for name in signature.parameters))
        return signature, takes, shape_of(hints["return"])

    @cached_property
    def results(self) -> int:
        return _lines_in(self._declared[2])

    @cached_property
    def kernel(self) -> Kernel:
        from zkernel.simd.kernel import StageKernel  # which loads LLVM

        return StageKernel(self.function, *self._declared[1:])

    @cached_property
    def address(self) -> int:
        """Of its kernel. Asking for it compiles that, or loads it."""
        address = self.kernel.load()
        if self.kernel.was_compiled:
            for other in self.companions:
                other.kernel.load()
        return address

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        signature, takes, gives = self._declared
        try:
            if kwargs or len(args) != len(takes.parts):
                bound = signature.bind(*args, **kwargs)
                bound.apply_defaults()
                args = bound.args
            words = encode(takes, args, as_value)
        except (TypeError, ValueError, struct.error) as error:
            raise TypeError(f"The stage {self.__name__}{signature} was misused: {error}.") from None
        return _handles(gives, Step(next(clock), self, words), count())


def _lines_in(shape: Shape) -> int:
    return sum(map(_lines_in, shape.parts)) if isinstance(shape, Group) else 1


def _handles(shape: Shape, step: Step, places: Iterator[int]) -> Any:
    if isinstance(shape, Line):
        return Value(step, next(places), shape)
    if not isinstance(shape, Group):
        raise TypeError(f"The stage {step.stage.__name__} must give Lanes or a tuple of them.")
    parts = [_handles(part, step, places) for part in shape.parts]
    return shape.named(*parts) if shape.named else tuple(parts)


def stage(function: Function, name: str | None = None, **annotations: Any) -> Function:
    """Make `function` a stage.

    One from a factory takes a `name` that tells it from the others. `annotations` are those of the
    parameters whose types only the factory knows.
    """
    function.__annotations__ = function.__annotations__ | annotations
    function.__name__ = function.__qualname__ = name or function.__name__
    return cast(Function, Stage(function))


def compile_with(first: Any, *modules: ModuleType) -> None:
    """Whenever the stage `first` must be compiled, have every stage in `modules` compiled too."""
    members = (member for module in modules for member in vars(module).values())
    first.companions = [member for member in members if isinstance(member, Stage)]


@stage
def constant(number: float) -> Lanes:
    return number


@stage
def _affine(x: Lanes, scale: float, offset: float) -> Lanes:
    return x * scale + offset


def scaled(x: Lanes, scale: float, offset: float = 0.0) -> Lanes:
    """x × scale + offset, with no step where that is x."""
    return x if (scale, offset) == (1, 0) else _affine(x, scale, offset)
