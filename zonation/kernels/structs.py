"""Named arrays and numbers that a kernel reads through one pointer.

A call from Python then costs next to nothing, a kernel's types are known before there is any data, and one kernel can
hand another its data without knowing what that is.
"""

from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Annotated, Any, dataclass_transform, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

# An array's annotation gives its type and its number of dimensions.
Bools = Annotated[np.ndarray, np.bool_, 1]
U16 = Annotated[np.ndarray, np.uint16, 1]
U32 = Annotated[np.ndarray, np.uint32, 1]
U64 = Annotated[np.ndarray, np.uint64, 1]
I32 = Annotated[np.ndarray, np.int32, 1]
I64 = Annotated[np.ndarray, np.int64, 1]
F64 = Annotated[np.ndarray, np.float64, 1]
U32Rows = Annotated[np.ndarray, np.uint32, 2]
I64Rows = Annotated[np.ndarray, np.int64, 2]
F64Rows = Annotated[np.ndarray, np.float64, 2]
_WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
class Struct:
    """A frozen dataclass of C-ordered arrays, numbers, other structs, and kernels to `call`. Its arrays may change."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False)(cls)

    @cached_property
    def words(self) -> np.ndarray:
        """Each array's address and shape, and each number. An inner struct's words lie among them."""
        words: list[int] = []
        for name, kind in _kinds(type(self)):
            value = getattr(self, name)
            if isinstance(kind, tuple):
                if (value.dtype, value.ndim) != kind or not value.flags.c_contiguous:
                    raise TypeError(f"{type(self).__name__}.{name} is not a C-ordered array of {kind}")
                words += (value.ctypes.data, *value.shape)
            elif kind is float:
                words.append(int(np.float64(value).view(np.int64)))
            elif kind is int:
                words.append(int(value))
            else:
                words += value.words.tolist() if issubclass(kind, Struct) else [value.address]
        return np.array(words, np.int64)

    @cached_property
    def address(self) -> int:
        """It holds only while this object lives."""
        return self.words.ctypes.data

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name, _ in _kinds(type(self))}  # a copy lies elsewhere


def _kinds_of(struct: Any) -> list[tuple[str, Any]]:
    def kind(annotation: Any) -> Any:
        is_array = get_origin(annotation) is Annotated
        return (np.dtype(get_args(annotation)[1]), get_args(annotation)[2]) if is_array else annotation

    return [(field.name, kind(field.type)) for field in fields(struct)]


_kinds: Any = cache(_kinds_of)


class StructType(types.Type):
    """For Numba: each member's name, its first word and its type."""

    def __init__(self, name: str, members: tuple[tuple[str, int, Any], ...], size: int) -> None:
        self.members = members
        self.size = size
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.members


@cache
def numba_type(kind: Any) -> Any:
    if isinstance(kind, tuple):
        return types.Array(from_dtype(kind[0]), kind[1], "C")
    if not issubclass(kind, Struct):
        return types.float64 if kind is float else types.int64
    members = []
    size = 0
    for name, inner in _kinds(kind):
        own = numba_type(inner)
        members.append((name, size, own))
        size += own.size if isinstance(own, StructType) else 1 + getattr(own, "ndim", 0)
    return StructType(kind.__name__, tuple(members), size)


@register_model(StructType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, struct: StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        return next((kind for member, _, kind in struct.members if member == name), None)


@lower_getattr_generic(StructType)
def _read_member(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    first, kind = next((first, kind) for member, first, kind in struct.members if member == name)

    def word(place: int, shape: Any = _WORD) -> Any:
        value = builder.load(builder.bitcast(builder.gep(pointer, [_WORD(first + place)]), shape.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # no write to an array can change it
        return value

    if isinstance(kind, StructType):
        return builder.gep(pointer, [_WORD(first)])
    if not isinstance(kind, types.Array):
        return word(0, context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    item = context.get_data_type(kind.dtype)
    shape = [word(1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = word(0, item.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()  # noqa: SLF001 - Numba's documented way to return a structure


def _lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments[1:]])
    return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])


def _call(_: Any, kernel: Any, work: Any, number: Any) -> Any:
    """From compiled code, call the kernel at an address. It takes a struct, or a struct's address, and an int."""
    return types.float64(types.int64, work, types.int64), _lower_call


def _call_with(_: Any, kernel: Any, work: Any, other: Any, number: Any) -> Any:
    """The same for a kernel that takes a second struct."""
    return types.float64(types.int64, work, other, types.int64), _lower_call


call: Any = intrinsic(_call)
call_with: Any = intrinsic(_call_with)
