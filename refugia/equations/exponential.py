"""The exponential as plain arithmetic, which vector lanes can do and the C library's can't."""

import math
from typing import Any

from llvmlite import ir

_LOG_TWO = 6.93147180369123816490e-01, 1.90821492927058770002e-10  # the first has bits to spare
# Adding this rounds to a whole number, and leaves it in the last bits with two exponents' biases.
_ROUNDER = 1.5 * 2.0**52 + 2 * 1023
_SERIES = [1 / math.factorial(k) for k in range(14)]


def llvm_function(builder: Any, name: str, args: list[Any]) -> Any:
    """Call one of LLVM's own functions, on numbers or on vectors of them."""
    kind = args[0].type
    name = f"llvm.{name}.{f'v{kind.count}' if isinstance(kind, ir.VectorType) else ''}f64"
    if name not in builder.module.globals:
        ir.Function(builder.module, ir.FunctionType(kind, [kind] * len(args)), name)
    return builder.call(builder.module.globals[name], args)


def exponential(builder: Any, x: Any) -> Any:
    """Right to 1.5 units in the last place, over the whole range of floats."""
    kind, whole = x.type, ir.IntType(64)
    if isinstance(kind, ir.VectorType):
        whole = ir.VectorType(whole, kind.count)

    def fused(*args: Any) -> Any:
        values = [kind(each) if isinstance(each, float) else each for each in args]
        return llvm_function(builder, "fmuladd", values)

    for beyond, limit in (("<", kind(-746.0)), (">", kind(710.0))):
        x = builder.select(builder.fcmp_ordered(beyond, x, limit), limit, x)
    rounded = fused(x, 1 / math.log(2), _ROUNDER)
    doublings = builder.fsub(rounded, kind(_ROUNDER))
    rest = fused(doublings, -_LOG_TWO[1], fused(doublings, -_LOG_TWO[0], x))

    # Estrin's scheme for exp(rest) - 1: the terms of each round do not wait for one another.
    terms = [rest] + [fused(_SERIES[k + 1], rest, _SERIES[k]) for k in range(2, len(_SERIES), 2)]
    power = rest
    while len(terms) > 1:
        pairs, power = zip(terms[::2], terms[1::2], strict=False), builder.fmul(power, power)
        terms = [fused(high, power, low) for low, high in pairs] + terms[len(terms) // 2 * 2 :]

    # The power of two comes in halves, as the whole may be no float though the result is.
    bits = builder.bitcast(rounded, whole)
    half = builder.lshr(bits, whole(1))
    first, second = (
        builder.bitcast(builder.shl(each, whole(52)), kind)
        for each in (half, builder.sub(bits, half))
    )
    return builder.fmul(fused(terms[0], first, first), second)
