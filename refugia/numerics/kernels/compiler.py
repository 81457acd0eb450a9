"""How kernels are compiled and cached, and how they call a model's machine code."""

import contextlib
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import binding, ir
from numba.core import caching, cgutils, codegen, compiler
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])
_KERNELS = Path(__file__).parent
_EXPONENTIAL = _KERNELS.parents[1] / "equations" / "exponential.py"  # which kernels take in
_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def cache_folder() -> Path:
    """REFUGIA_CACHE, which may be read-only once it is warm, or else the user's cache."""
    if chosen := os.environ.get("REFUGIA_CACHE"):
        return Path(chosen)
    folder = platformdirs.user_cache_path("refugia")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="refugia-"))
    return folder


def _imported(path: Path, source: str) -> Iterator[Path]:
    """The files that a source's relative imports name, in whatever form they are written."""
    for statement in _RELATIVE_IMPORT.finditer(source):
        dots, module, names = statement.groups()
        target = path.parents[len(dots) - 1].joinpath(*module.split("."))
        for each in (target, *(target / name for name in re.findall(r"\w+", names))):
            yield from filter(Path.is_file, (each.with_suffix(".py"), each / "__init__.py"))


@cache
def _read(path: Path) -> tuple[str, tuple[Path, ...]]:
    source = path.read_text(encoding="utf-8")
    return source, tuple(_imported(path, source))


@cache
def _fingerprint(path: Path, root: Path = _KERNELS) -> str:
    """A hash of a kernel's file and all under `root` that it imports, which Numba would miss."""
    files = [path]
    for file in files:
        for each in _read(file)[1]:
            if (each.is_relative_to(root) or each == _EXPONENTIAL) and each not in files:
                files.append(each)
    sources = "".join(_read(file)[0] for file in files)
    return hashlib.sha256(f"{numba.__version__}{sources}".encode()).hexdigest()[:16]


class Locator(caching.UserWideCacheLocator):
    """Keys the cache by content, so it survives being moved and is never stale."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self.fingerprint = _fingerprint(Path(file))

    def get_cache_path(self) -> str:
        return str(cache_folder() / self.fingerprint)

    def get_source_stamp(self) -> str:
        return self.fingerprint

    @classmethod
    def from_function(cls, function: Any, file: str) -> "Locator":
        return cls(function, file)


def _unless_read_only(save: Callable[..., None], compiled: tuple[Any, ...]) -> None:
    with contextlib.suppress(OSError):
        save(*compiled)


class _LinkedOnly(codegen.JITCodeLibrary):
    """Code that is optimised and assembled within its callers, and not again at each level."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for own, shared in zip(
            self._final_module.functions, self._shared_module.functions, strict=True
        ):
            if not own.is_declaration:
                own.linkage = "available_externally"
                if shared.linkage.name == "external":
                    shared.linkage = "linkonce_odr"


class _ShortLoops(codegen.JITCodeLibrary):
    """Loops run over a few variables, so unrolling or vectorising them would only add checks."""

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_unrolling = options.loop_interleaving = False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _Compiler(compiler.Compiler):
    library: type = _ShortLoops

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _InnerCompiler(_Compiler):
    library = _LinkedOnly


def _compile(function: F, **options: Any) -> F:
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        jit = numba.njit(
            cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        dispatcher = jit(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous
    save = dispatcher._cache.save_overload
    dispatcher._cache.save_overload = lambda *compiled: _unless_read_only(save, compiled)
    # Numba would compile a kernel again for each constant that another kernel passes to it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: template(
        tuple(map(numba.types.unliteral, args)), named
    )
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    return _compile(function, _nrt=True, pipeline_class=_Compiler)


def inner(function: F) -> F:
    """For other kernels only. It allocates nothing, so it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, pipeline_class=_InnerCompiler)


def inlined(function: F) -> F:
    """Like `inner`, for one that runs at every step and would spend that time on its arguments."""
    return _compile(
        function,
        _nrt=False,
        no_cpython_wrapper=True,
        pipeline_class=_InnerCompiler,
        forceinline=True,
    )


def in_place(function: F) -> F:
    """Like `inner`, but Python may call it too. Calling an `inner` from Python would crash."""
    return _compile(function, _nrt=False, pipeline_class=_Compiler)


@intrinsic
def _call(_context: Any, address: Any, t: Any, x: Any, p: Any, out: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        time = args[1]
        if isinstance(time.type, ir.VectorType):
            time = cgutils.alloca_once_value(builder, time)
        arrays = zip(signature.args[2:], args[2:], strict=True)
        data = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        shape = ir.FunctionType(ir.VoidType(), [each.type for each in (time, *data)])
        builder.call(builder.inttoptr(args[0], shape.as_pointer()), [time, *data])
        return context.get_dummy_value()

    return numba.void(numba.int64, x.dtype, x, p, out), emit


# call(address, t, x, p, out) runs a NativeFunction on contiguous arrays, inside a kernel.
call: Callable[..., None] = _call


def address_of(function: Any, *kinds: Any) -> int:
    """Compile an `in_place` kernel for these types, for `call_kernel`."""
    function.compile(kinds)
    compiled = function.overloads[kinds]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def _call_kernel(_context: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kinds, values = signature.args[1].types, cgutils.unpack_tuple(builder, args[1])
        shape = context.call_conv.get_function_type(numba.int64, kinds)
        function = builder.inttoptr(args[0], shape.as_pointer())
        return context.call_conv.call_function(builder, function, numba.int64, kinds, values)[1]

    return numba.int64(numba.int64, arguments), emit


# call_kernel(address, arguments) runs a kernel that returns an integer. Called by name, its code
# would be copied into every caller and compiled again there. The types must be those compiled for.
call_kernel: Callable[..., int] = _call_kernel


def is_cached() -> bool:
    """Whether the slowest kernel to compile is on disk."""
    return any(
        (cache_folder() / _fingerprint(Path(__file__).with_name("following.py"))).glob("*.nbc")
    )
