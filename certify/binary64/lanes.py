"""A Numba type for `WIDTH` doubles in one SIMD value, so that kernels read like scalar code.

Arithmetic and comparisons act lane by lane, and a plain number stands for itself in every lane.
A comparison gives a mask for `where`, `&`, `|` and `~`; with NaN, every comparison is false.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 8
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_VECTOR, _BITS = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(ir.IntType(1), WIDTH)
_LanesType: Any = type("_LanesType", (types.Type,), {"__module__": __name__})
_MaskType: Any = type("_MaskType", (types.Type,), {"__module__": __name__})
_LANES, _MASK = _LanesType("lanes"), _MaskType("mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Generate code by `emit(builder, *arguments)`, with plain numbers spread over the lanes."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        def spread(value: Any, kind: Any) -> Any:
            if kind in (_LANES, _MASK):
                return value
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
            return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))

        return emit(builder, *map(spread, values, call.args))

    return generate


def _operator(names: str, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        return signature(result, *arguments) if operand in arguments else None

    for name in names.split():
        function = abs if name == "abs" else getattr(operator, name)
        infer_global(function)(type("Template", (AbstractTemplate,), {"generic": generic}))
        kind = type(operand)
        binary = [(kind, kind), (kind, types.Number), (types.Number, kind)]
        for kinds in [(kind,)] if name in ("neg", "abs", "invert") else binary:
            lower_builtin(function, *kinds)(_lowering(emit))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values
        )

    return emit


def _library(name: str) -> Callable[..., Any]:
    """The platform's scalar function, called once a lane."""

    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(values))
        function, result = cgutils.get_or_insert_function(builder.module, kind, name), _VECTOR(ir.Undefined)
        for lane in map(_INDEX, range(WIDTH)):
            value = builder.call(function, [builder.extract_element(v, lane) for v in values])
            result = builder.insert_element(result, value, lane)
        return result

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _function(arity: int, emit: Callable[..., Any], result: Any = _LANES) -> Callable[..., Any]:
    generate = _lowering(emit)
    typers = {
        1: lambda context, a: (result(a), generate),
        2: lambda context, a, b: (result(a, b), generate),
        3: lambda context, a, b, c: (result(a, b, c), generate),
    }
    defined: Callable[..., Any] = intrinsic(typers[arity])
    return defined


_operator("add iadd", _LANES, _LANES, ir.IRBuilder.fadd)
_operator("sub isub", _LANES, _LANES, ir.IRBuilder.fsub)
_operator("mul imul", _LANES, _LANES, ir.IRBuilder.fmul)
_operator("truediv", _LANES, _LANES, ir.IRBuilder.fdiv)
_operator("neg", _LANES, _LANES, ir.IRBuilder.fneg)
_operator("abs", _LANES, _LANES, _llvm("fabs"))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _operator(_name, _LANES, _MASK, _comparison(_symbol))
_operator("and_", _MASK, _MASK, ir.IRBuilder.and_)
_operator("or_", _MASK, _MASK, ir.IRBuilder.or_)
_operator("invert", _MASK, _MASK, lambda builder, a: builder.xor(a, _BITS([1] * WIDTH)))

spread = _function(1, lambda builder, a: a)
where = _function(3, ir.IRBuilder.select)
# These give their second argument if either is NaN.
smaller = _function(2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
larger = _function(2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
some = _function(
    1,
    lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)),
    types.boolean,
)
fma, sqrt, floor = _function(3, _llvm("fma")), _function(1, _llvm("sqrt")), _function(1, _llvm("floor"))
exp, log, sin, cos, asin, acos, atan = (
    _function(1, _library(name)) for name in ("exp", "log", "sin", "cos", "asin", "acos", "atan")
)
erf, erfc = (_function(1, _library(name)) for name in ("erf", "erfc"))
power = _function(2, _library("pow"))


def _address(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """Of array[row, field, 0], in a C-contiguous array whose last axis has WIDTH entries."""
    array = context.make_array(call.args[0])(context, builder, values[0])
    row, field = (context.cast(builder, values[i], call.args[i], types.intp) for i in (1, 2))
    slot = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), field)
    return builder.bitcast(
        builder.gep(array.data, [builder.mul(slot, slot.type(WIDTH))]), _VECTOR.as_pointer()
    )


def _load(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, call, values), align=8, typ=_VECTOR)


def _store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    value = _lowering(lambda _, x: x)(context, builder, signature(_LANES, call.args[3]), values[3:])
    builder.store(value, _address(context, builder, call, values), align=8)
    return context.get_dummy_value()


get: Callable[..., Lanes] = intrinsic(lambda context, array, row, field: (_LANES(array, row, field), _load))
put: Callable[..., None] = intrinsic(
    lambda context, array, row, field, value: (types.void(array, row, field, value), _store)
)
