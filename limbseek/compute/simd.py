"""Vectors of 16 floats for kernels, where numba's own vectoriser cannot keep sums in registers.

They are plain LLVM vectors, which compile to whatever the processor has. Loads and stores take a C-contiguous
array and a flat index, and check no bounds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16
LINE_BYTES = 64
# A half's sign and magnitude. Single precision has so many more bits of mantissa, and so much more bias.
SIGN = 0x8000
MAGNITUDE = 0x7FFF
_MORE_MANTISSA = 13
_MORE_BIAS = 112
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FAST = ("nnan", "nsz", "contract")


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("limbseek.lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _indices(places: list[int]) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), LANES), places)


def _call(builder: Any, name: str, *operands: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), operands)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), pointee.as_pointer())


def _widens_halves(context: Any) -> bool:
    """Whether the processor has an instruction for it. Elsewhere LLVM would call a function that may not be there."""
    triple, _, features = context.codegen().magic_tuple()
    return "+f16c" in features or triple.startswith(("aarch64", "arm64"))


def _floats_at(context: Any, builder: Any, data: Any, dtype: Any) -> Any:
    """The vector at an address, of floats or of halves as `halves.to_halves` gives them."""
    if dtype == types.float32:
        return builder.load(builder.bitcast(data, _VECTOR.as_pointer()), align=4)
    if _widens_halves(context):
        halves = builder.load(builder.bitcast(data, ir.VectorType(ir.HalfType(), LANES).as_pointer()), align=2)
        return builder.fpext(halves, _VECTOR)
    narrow = ir.VectorType(ir.IntType(16), LANES)
    bits = builder.zext(builder.load(builder.bitcast(data, narrow.as_pointer()), align=2), _indices([0] * LANES).type)
    sign = builder.shl(builder.and_(bits, _indices([SIGN] * LANES)), _indices([16] * LANES))
    magnitude = builder.shl(builder.and_(bits, _indices([MAGNITUDE] * LANES)), _indices([_MORE_MANTISSA] * LANES))
    unbiased = builder.bitcast(builder.or_(sign, magnitude), _VECTOR)
    return builder.fmul(unbiased, ir.Constant(_VECTOR, [2.0**_MORE_BIAS] * LANES))


def _load(typing_context: Any, array: Any, index: Any) -> Any:
    """16 values of an array of float32, int8 or halves, as floats."""
    if array.dtype not in (types.float32, types.int8, types.uint16) or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if array.dtype != types.int8:
            return _floats_at(context, builder, _address(context, builder, signature, arguments, _VECTOR), array.dtype)
        address = _address(context, builder, signature, arguments, ir.VectorType(ir.IntType(8), LANES))
        return builder.sitofp(builder.load(address, align=1), _VECTOR)

    return _LANES(array, types.intp), generate


def _load_nibbles(typing_context: Any, array: Any, index: Any) -> Any:
    """The low and the high halves of 16 bytes, as two vectors of 0 to 15."""
    if array.dtype != types.int8 or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, ir.VectorType(ir.IntType(8), LANES))
        words = builder.zext(builder.load(address, align=1), _indices([0] * LANES).type)
        halves = builder.and_(words, _indices([15] * LANES)), builder.lshr(words, _indices([4] * LANES))
        return context.make_tuple(builder, signature.return_type, [builder.sitofp(half, _VECTOR) for half in halves])

    return types.UniTuple(_LANES, 2)(array, types.intp), generate


def _store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector over 16 values of a float32 array."""
    if array.dtype != types.float32 or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, _VECTOR), align=4)

    return types.void(array, types.intp, _LANES), generate


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask for memory that will soon be read. An address past the array is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, ir.IntType(8))
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading = word(0)
        into_every_level = word(3)
        as_data = word(1)
        builder.call(function, [address, for_reading, into_every_level, as_data])

    return types.void(array, types.intp), generate


def _copy_line(typing_context: Any, target: Any, source: Any) -> Any:
    """Copy LINE_BYTES from one address to another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, origin = (builder.inttoptr(address, _VECTOR.as_pointer()) for address in arguments)
        builder.store(builder.load(origin, align=1), to, align=1)

    return types.void(types.intp, types.intp), generate


def _spread(typing_context: Any, value: Any) -> Any:
    """A vector with `value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(single, single, _indices([0] * LANES))

    return _LANES(types.float32), generate


def _total(typing_context: Any, value: Any) -> Any:
    """The sum of a vector's lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (lanes,) = arguments
        for step in (8, 4, 2, 1):
            partners = builder.shuffle_vector(lanes, lanes, _indices([lane ^ step for lane in range(LANES)]))
            lanes = builder.fadd(lanes, partners)
        return builder.extract_element(lanes, ir.IntType(32)(0))

    return types.float32(_LANES), generate


def _interleaving(first: int) -> Any:
    """The shuffle that takes lanes from two vectors in turn, starting at lane `first` of each."""
    return _indices([first + lane // 2 + LANES * (lane % 2) for lane in range(LANES)])


def _transpose(typing_context: Any, source: Any, index: Any, stride: Any, target: Any, at: Any, step: Any) -> Any:
    """16 rows of floats or halves, `stride` apart from `source[index]`, become columns `step` apart at `target[at]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def addresses(array_argument: int) -> list[Any]:
            array, start, gap = arguments[array_argument : array_argument + 3]
            data = context.make_array(signature.args[array_argument])(context, builder, array).data
            places = (builder.add(start, builder.mul(gap, gap.type(row))) for row in range(LANES))
            return [builder.gep(data, [place]) for place in places]

        rows = [_floats_at(context, builder, address, source.dtype) for address in addresses(0)]
        half = LANES // 2
        orders = [_interleaving(0), _interleaving(half)]
        for _ in range(4):  # each round of interleaving moves one bit of the row number into the column number
            rows = [builder.shuffle_vector(rows[n], rows[n + half], order) for n in range(half) for order in orders]
        for row, address in zip(rows, addresses(3)):
            builder.store(row, builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return types.void(source, types.intp, types.intp, target, types.intp, types.intp), generate


def _binary(operation: Callable[[Any, Any, Any], Any]) -> Any:
    """An intrinsic from two vectors to one, which `operation(builder, first, second)` emits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return operation(builder, *arguments)

    def define(typing_context: Any, first: Any, second: Any) -> Any:
        return _LANES(_LANES, _LANES), generate

    return intrinsic(define)


def _root(typing_context: Any, value: Any) -> Any:
    """The square root, with 0 for anything negative."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (lanes,) = arguments
        zero = ir.Constant(_VECTOR, None)
        is_positive = builder.fcmp_ordered(">", lanes, zero)
        return _call(builder, "sqrt", builder.select(is_positive, lanes, zero))

    return _LANES(_LANES), generate


def _any_up_to(typing_context: Any, value: Any, limit: Any) -> Any:
    """Whether any lane of `value` is at most that of `limit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *arguments), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_LANES, _LANES), generate


def _multiply_add(typing_context: Any, first: Any, second: Any, addend: Any) -> Any:
    """first · second + addend, in one instruction where the processor has it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "fmuladd", *arguments)

    return _LANES(_LANES, _LANES, _LANES), generate


def _fills_one_register(typing_context: Any) -> Any:
    """Whether a vector fits in one register, as with AVX-512. It is a constant, so a branch on it costs nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(types.boolean, "+avx512f" in context.codegen().magic_tuple()[2])

    return types.boolean(), generate


fills_one_register = intrinsic(_fills_one_register)
load = intrinsic(_load)
load_nibbles = intrinsic(_load_nibbles)
store = intrinsic(_store)
prefetch = intrinsic(_prefetch)
copy_line = intrinsic(_copy_line)
spread = intrinsic(_spread)
total = intrinsic(_total)
transpose = intrinsic(_transpose)
root = intrinsic(_root)
multiply_add = intrinsic(_multiply_add)
any_up_to = intrinsic(_any_up_to)
add = _binary(lambda builder, a, b: builder.fadd(a, b, flags=_FAST))
multiply = _binary(lambda builder, a, b: builder.fmul(a, b, flags=_FAST))
lesser = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greater = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
# The second vector moved one or two lanes up, with the last lanes of the first moving in.
one_back = _binary(lambda builder, a, b: builder.shuffle_vector(a, b, _indices([LANES - 1 + n for n in range(LANES)])))
two_back = _binary(lambda builder, a, b: builder.shuffle_vector(a, b, _indices([LANES - 2 + n for n in range(LANES)])))
