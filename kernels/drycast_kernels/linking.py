"""A kernel is optimised and turned into machine code once, as a whole.

Numba does both for every step, again for each caller with the step inside it, and once more for
the gufunc's loop over cells. This is the one module that reaches into Numba to prevent that, and
with a version that it does not know it stands aside: kernels then compile more slowly.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target

_TESTED = {(0, 68)}  # versions of Numba


class Step(CPUDispatcher):
    """A compiled function without the wrappers that let Python call it, until Python does."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        bare = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options | bare)
        self.wrapped = numba.njit(**options)(function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.wrapped(*arguments, **keywords)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves all constants, where Numba would compile one for each."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Unoptimised):
    """The code of a step, or of one of Numba's own functions, kept only to be linked."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> "_Part":
        return self  # Numba asks for it only to call `set_env`

    def set_env(self, name: str, environment: Any) -> None:
        """An environment holds Python objects, which steps do not use."""


class _Whole(_Unoptimised):
    """The kernel with all of its parts."""

    def _optimize_final_module(self) -> None:
        # As Numba does, first rotate loops and drop needless counts of references. Without that,
        # a short loop is not unrolled in time for the one around it to be vectorised.
        tidying, builder = llvm.create_new_module_pass_manager(), self._codegen._pass_builder()
        tidying.add_sroa_pass()
        tidying.add_simplify_cfg_pass()
        tidying.add_instruction_combine_pass()
        tidying.add_loop_rotate_pass()
        tidying.add_instruction_combine_pass()
        tidying.add_jump_threading_pass()
        tidying.add_refprune_pass()
        tidying.run(self._final_module, builder)
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Loop(_Unoptimised):
    """The gufunc's loop over cells, which calls the kernel and so needs no copy of it."""

    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()


@contextmanager
def compiled_once(kernel: Callable[..., None]) -> Iterator[None]:
    """Build a gufunc in here. A user's is left to Numba, since its steps may need machine code."""

    def create_library(name: str) -> Any:
        if "GufuncWrapper" in name:
            return _Loop(codegen, name)
        return _Whole(codegen, name) if name == kernel.__qualname__ else _Part(codegen, name)

    with global_compiler_lock:  # so that no other thread's functions are compiled in this way
        cpu_target.target_context.refresh()  # Numba's runtime needs machine code of its own
        codegen, collecting = cpu_target.target_context.codegen(), gc.isenabled()
        if numba.version_info.short in _TESTED and kernel.__module__.startswith(f"{__package__}."):
            codegen.create_library = create_library
        gc.disable()  # the compiler makes millions of objects, and frees few
        try:
            yield
        finally:
            vars(codegen).pop("create_library", None)
            if collecting:
                gc.enable()
