"""Compile expressions to machine code with LLVM, in milliseconds.

Every function has the C signature `void f(double t, double *x, double *p, double *out)`, so
the integrators are compiled once and call any model through its address. In one with several lanes,
each number is that many side by side, and the time is passed by address too.
"""

import ctypes
import math
import mmap
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from llvmlite import binding, ir

from .exponential import exponential, llvm_function
from .expression import TIME, Expr, fold

_DOUBLE = ir.DoubleType()
_INDEX = ir.IntType(32)
_INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv", "neg": "fneg"}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt"}
_C_FUNCTIONS = "expm1 log log1p pow sin cos tan asin acos atan atan2 sinh cosh tanh floor"
_ENGINE_BYTES = 20_000 + 3 * mmap.PAGESIZE  # a loader, and pages for code, constants and unwinding
_code_bytes: dict[int, int] = {}  # by the id of each living function
_unused: list[Any] = []  # engines that the next compilation will free
_lock = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@cache
def _target() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    # Under our own prefix, LLVM neither rewrites these calls nor has to find them itself.
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    for name in _C_FUNCTIONS.split():
        address = ctypes.cast(getattr(library, name), ctypes.c_void_p).value
        binding.add_symbol(f"refugia_{name}", address)
    return binding.Target.from_triple(binding.get_process_triple())


@cache
def _generator() -> Any:
    """For this very processor. A machine builds a megabyte of tables, so there is only one."""
    target, features = _target(), ""
    with suppress(RuntimeError):  # not every system says
        features = binding.get_host_cpu_features().flatten()
    return target.create_target_machine(binding.get_host_cpu_name(), features, opt=2, jit=True)


def _object_code(source: str) -> bytes:
    machine = _generator()
    # A context of its own lets LLVM free the constants along with the module.
    with binding.create_context() as context, binding.parse_assembly(source, context) as module:
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        return bytes(machine.emit_object(module))


def _loaded(code: bytes) -> Any:
    """An engine that only holds this code, and frees all of it when it goes."""
    with binding.create_context() as context, binding.parse_assembly("", context) as empty:
        engine = binding.create_mcjit_compiler(empty, _target().create_target_machine(jit=True))
        engine.remove_module(empty)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


def live_code_bytes() -> int:
    """About how much memory all the living functions hold."""
    return sum(_code_bytes.copy().values())


def calls_library(expr: Expr) -> bool:
    """Whether this operation is left to the C library, which takes one lane at a time."""
    if expr.op == "^":
        return expr.args[1].value not in range(1, 33)
    return expr.op in _C_FUNCTIONS.split()


class _Emitter:
    def __init__(self, variables: Sequence[str], parameters: Sequence[str], lanes: int) -> None:
        self.module, self.lanes = ir.Module(), lanes
        self.kind = _DOUBLE if lanes == 1 else ir.VectorType(_DOUBLE, lanes)
        array = self.kind.as_pointer()
        shape = ir.FunctionType(ir.VoidType(), [_DOUBLE if lanes == 1 else array, *[array] * 3])
        function = ir.Function(self.module, shape, "evaluate")
        self.builder = ir.IRBuilder(function.append_basic_block())
        time, states, values, self.out = function.args
        self.time = time if lanes == 1 else self.builder.load(time, align=8)
        self.places = {name: (values, index) for index, name in enumerate(parameters)}
        self.places |= {name: (states, index) for index, name in enumerate(variables)}

    def constant(self, value: float | Fraction) -> Any:
        try:
            return self.kind(float(value))
        except OverflowError:
            return self.kind(math.inf if value > 0 else -math.inf)

    def element(self, array: Any, index: int) -> Any:
        return self.builder.gep(array, [_INDEX(index)])

    def call(self, name: str, args: list[Any]) -> Any:
        name, builder = f"refugia_{name}", self.builder
        if name not in self.module.globals:
            ir.Function(self.module, ir.FunctionType(_DOUBLE, [_DOUBLE] * len(args)), name)
        function, values = self.module.globals[name], args[0]
        if self.lanes == 1:
            return builder.call(function, args)
        for lane in map(_INDEX, range(self.lanes)):
            value = builder.call(function, [builder.extract_element(each, lane) for each in args])
            values = builder.insert_element(values, value, lane)
        return values

    def whole_power(self, base: Any, exponent: int) -> Any:
        if exponent == 1:
            return base
        half = self.whole_power(base, exponent // 2)
        square = self.builder.fmul(half, half)
        return self.builder.fmul(square, base) if exponent % 2 else square

    def select(self, op: str, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(op, a, b), yes, no)

    def emit(self, expr: Expr, args: list[Any]) -> Any:
        zero, one = self.constant(0), self.constant(1)
        match expr.op:
            case "number":
                return self.constant(expr.value)
            case "pi":
                return self.constant(math.pi)
            case "symbol" if expr.name == TIME:
                return self.time
            case "symbol":
                return self.builder.load(self.element(*self.places[expr.name]), align=8)
            case "+" | "-" | "*" | "/" | "neg":
                return getattr(self.builder, _INSTRUCTIONS[expr.op])(*args)
            case "^" if not calls_library(expr):
                return self.whole_power(args[0], int(expr.args[1].value))
            case "^":
                return self.call("pow", args)
            case "exp":
                return exponential(self.builder, args[0])
            case "abs" | "sqrt":
                return llvm_function(self.builder, _INTRINSICS[expr.op], args)
            case "min" | "max":
                a, b = args
                return self.select(">" if expr.op == "min" else "<", a, b, b, a)
            case "heav":
                return self.select("<", args[0], zero, zero, one)
            case "sign":
                below = self.select("<", args[0], zero, self.constant(-1), zero)
                return self.select(">", args[0], zero, one, below)
            case "choose":
                return self.select("==", args[0], zero, args[2], args[1])
        return self.call(expr.op, args)


class NativeFunction:
    """Machine code for a list of expressions. `address` is valid while this object lives."""

    def __init__(
        self,
        outputs: Sequence[Expr],
        variables: Sequence[str],
        parameters: Sequence[str],
        lanes: int = 1,
    ) -> None:
        emitter = _Emitter(variables, parameters, lanes)
        for index, value in enumerate(fold(outputs, emitter.emit)):
            emitter.builder.store(value, emitter.element(emitter.out, index), align=8)
        emitter.builder.ret_void()
        source = str(emitter.module)
        with _lock:
            while _unused:
                _unused.pop().close()
            code = _object_code(source)
            self._engine = _loaded(code)
            self.address: int = self._engine.get_function_address("evaluate")
        self.size = len(outputs)
        _code_bytes[id(self)] = _ENGINE_BYTES + 2 * len(code)

    def __del__(self, _sizes: dict[int, int] = _code_bytes, _later: list[Any] = _unused) -> None:
        # Freeing the engine here would make this thread wait for another's compiling.
        if _sizes.pop(id(self), None):
            _later.append(self._engine)
