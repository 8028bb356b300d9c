"""Changing the types inside lists, structs and maps."""

from __future__ import annotations

from collections.abc import Callable

import pyarrow as pa


def changed(kind: pa.DataType, change: Callable[[pa.DataType], pa.DataType]) -> pa.DataType:
    """`kind`, with `change` applied to it and to every type in it, from the inside out."""

    def inner(field: pa.Field) -> pa.Field:
        return field.with_type(changed(field.type, change))

    if pa.types.is_dictionary(kind):
        kind = pa.dictionary(kind.index_type, changed(kind.value_type, change), kind.ordered)
    elif pa.types.is_map(kind):
        kind = pa.map_(inner(kind.key_field), inner(kind.item_field), kind.keys_sorted)
    elif pa.types.is_large_list(kind):
        kind = pa.large_list(inner(kind.value_field))
    elif pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind):
        kind = pa.list_(inner(kind.value_field), getattr(kind, "list_size", -1))
    elif pa.types.is_struct(kind):
        kind = pa.struct(map(inner, kind))
    return change(kind)


def decoded(kind: pa.DataType) -> pa.DataType:
    """With plain values in place of every dictionary."""
    return changed(kind, lambda one: one.value_type if pa.types.is_dictionary(one) else one)
