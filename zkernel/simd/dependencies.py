"""A digest of all that a kernel is made from: its code, and each function and constant in reach.

Comments and line numbers are no part of it, and neither is anything else in the same file. So
editing one equation compiles only the stages that use it.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from enum import Enum
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType, NoneType
from typing import Any

from zkernel.simd.jit import Deferred

_PLAIN = (NoneType, bool, int, float, str, bytes, range, slice, type(...))


class Unknown(TypeError):
    """A kernel refers to something whose content cannot be told."""


def _is_ours(module: str | None) -> bool:
    return f"{module}.".startswith("zkernel.")


def _names_in(code: CodeType) -> list[str]:
    """Every global and attribute that it, or any function within it, names."""
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return list(dict.fromkeys([*code.co_names, *(name for names in inner for name in names)]))


def _of_function(function: FunctionType) -> Iterator[Any]:
    yield function.__code__
    yield function.__defaults__, function.__kwdefaults__
    yield [cell.cell_contents for cell in function.__closure__ or ()]
    if function.__globals__["__name__"].startswith("zkernel.simd."):
        return  # the cache's folder is named after all of this room's source
    names = _names_in(function.__code__)
    for found in (function.__globals__[name] for name in names if name in function.__globals__):
        yield found
        if isinstance(found, ModuleType) and _is_ours(found.__name__):
            yield {name: vars(found)[name] for name in names if name in vars(found)}


def _of_class(kind: type) -> Iterator[Any]:
    yield getattr(kind, "_fields", None), getattr(kind, "_field_defaults", None)
    yield kind.__bases__
    for name, member in vars(kind).items():
        member = member.fget if isinstance(member, property) else member
        is_method = isinstance(member, FunctionType) and _is_ours(member.__module__)
        if is_method or (isinstance(member, (*_PLAIN, tuple)) and not name.startswith("__")):
            yield name, member


def _parts(thing: Any) -> Iterator[Any]:
    """What `thing` consists of, down to plain numbers and text."""
    if isinstance(thing, tuple | list):
        yield from thing
        yield type(thing)
    elif isinstance(thing, dict):
        yield from thing.items()
    elif isinstance(thing, set | frozenset):
        yield from sorted(map(digest_of, thing))
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames, thing.co_freevars
    elif isinstance(thing, Deferred):
        yield thing.source
    elif isinstance(thing, partial):
        yield thing.func, thing.args, thing.keywords
    elif isinstance(thing, MethodType):
        yield thing.__func__, thing.__self__
    elif isinstance(thing, ModuleType):
        yield thing.__name__
    elif isinstance(thing, Enum):
        yield repr(thing)
    else:
        yield from _of_definition(thing)


def _of_definition(thing: Any) -> Iterator[Any]:
    """A function, a class or an instance. Of another library's, only the name counts."""
    module = getattr(thing, "__module__", None)
    if callable(thing) and hasattr(thing, "__name__") and not _is_ours(module):
        yield module, thing.__name__
    elif module == "typing":
        yield repr(thing)
    elif isinstance(thing, FunctionType):
        yield from _of_function(thing)
    elif isinstance(thing, type):
        yield thing.__qualname__
        yield from _of_class(thing)
    elif hasattr(thing, "__wrapped__"):  # by functools.cache
        yield thing.__wrapped__
    elif _is_ours(type(thing).__module__) and hasattr(thing, "__dict__"):
        yield type(thing), vars(thing)
    else:
        raise Unknown(f"A kernel refers to {thing!r}, of the type {type(thing).__name__}.")


def digest_of(thing: Any) -> str:
    """It is the same in every process, for the same code and constants."""
    words: list[str] = []
    seen: dict[int, tuple[int, Any]] = {}  # it holds each thing, so that no id is used again

    def add(part: Any) -> None:
        if isinstance(part, _PLAIN):
            words.append(repr(part))
        elif id(part) in seen:
            words.append(f"#{seen[id(part)][0]}")
        else:
            # Python shares equal tuples or not, as it likes, so those are always spelt out.
            if not isinstance(part, tuple | frozenset | CodeType):
                seen[id(part)] = len(seen), part
            words.append("(")
            for inner in _parts(part):
                add(inner)
            words.append(")")

    add(thing)
    return hashlib.sha256(" ".join(words).encode()).hexdigest()
