"""The few routines, in LLVM's assembly, that compiled kernels need beside libc."""

import time

from cnftools._kernels.gateway import PYTHON_ERROR
from cnftools._kernels.polling import HOOK_KEY

SYMBOLS = ("barbet_reserve", "barbet_check_signals", "barbet_clock")

_DECLARATIONS = """
declare ptr @PyEval_SaveThread()
declare void @PyEval_RestoreThread(ptr)
declare i32 @PyGILState_Ensure()
declare void @PyGILState_Release(i32)
declare i32 @PyErr_CheckSignals()
declare ptr @PyThreadState_GetDict()
declare ptr @PyDict_GetItemString(ptr, ptr)
declare ptr @PyObject_CallNoArgs(ptr)
declare void @Py_DecRef(ptr)
declare i32 @clock_gettime(i32, ptr)
declare ptr @realloc(ptr, i64)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare i64 @llvm.smax.i64(i64, i64)
"""

# Makes room for `needed` items, copying borrowed ones. Returns 0 if memory ran out.
_RESERVE = """
define i32 @barbet_reserve(ptr %vector, i64 %needed, i64 %item_bytes) noinline cold {
  %size_at = getelementptr i64, ptr %vector, i64 1
  %capacity_at = getelementptr i64, ptr %vector, i64 2
  %data = load ptr, ptr %vector
  %size = load i64, ptr %size_at
  %capacity = load i64, ptr %capacity_at
  %doubled = shl i64 %capacity, 1
  %enough = call i64 @llvm.smax.i64(i64 %doubled, i64 %needed)
  %wanted = call i64 @llvm.smax.i64(i64 %enough, i64 6)
  %bytes = mul i64 %wanted, %item_bytes
  %borrowed = icmp eq i64 %capacity, 0
  %owned = select i1 %borrowed, ptr null, ptr %data
  %moved = call ptr @realloc(ptr %owned, i64 %bytes)
  %failed = icmp eq ptr %moved, null
  br i1 %failed, label %fail, label %adopt
fail:
  ret i32 0
adopt:
  %used = mul i64 %size, %item_bytes
  %to_copy = select i1 %borrowed, i64 %used, i64 0
  call void @llvm.memcpy.p0.p0.i64(ptr %moved, ptr %data, i64 %to_copy, i1 false)
  store ptr %moved, ptr %vector
  store i64 %wanted, ptr %capacity_at
  ret i32 1
}
"""

# Runs the thread's polling hook if it has one, and else Python's signal handlers.
_CHECK_SIGNALS = f"""
@hook_key = private constant [{len(HOOK_KEY) + 1} x i8] c"{HOOK_KEY}\\00"
define i32 @barbet_check_signals() noinline {{
  %lock = call i32 @PyGILState_Ensure()
  %own = call ptr @PyThreadState_GetDict()
  %has_own = icmp ne ptr %own, null
  br i1 %has_own, label %look, label %signals
look:
  %hook = call ptr @PyDict_GetItemString(ptr %own, ptr @hook_key)
  %has_hook = icmp ne ptr %hook, null
  br i1 %has_hook, label %poll, label %signals
poll:
  %result = call ptr @PyObject_CallNoArgs(ptr %hook)
  %hook_raised = icmp eq ptr %result, null
  call void @Py_DecRef(ptr %result)
  br label %done
signals:
  %outcome = call i32 @PyErr_CheckSignals()
  %handler_raised = icmp ne i32 %outcome, 0
  br label %done
done:
  %raised = phi i1 [%hook_raised, %poll], [%handler_raised, %signals]
  call void @PyGILState_Release(i32 %lock)
  %status = select i1 %raised, i32 {PYTHON_ERROR}, i32 0
  ret i32 %status
}}
"""

_CLOCK = f"""
define double @barbet_clock() noinline {{
  %now = alloca [2 x i64]
  call i32 @clock_gettime(i32 {time.CLOCK_MONOTONIC}, ptr %now)
  %nanoseconds_at = getelementptr i64, ptr %now, i64 1
  %seconds = load i64, ptr %now
  %nanoseconds = load i64, ptr %nanoseconds_at
  %whole = sitofp i64 %seconds to double
  %part = sitofp i64 %nanoseconds to double
  %fraction = fdiv double %part, 1.0e9
  %total = fadd double %whole, %fraction
  ret double %total
}}
"""


def _caller(symbol: str, parameter_types: list[str]) -> str:
    """What Python calls: the kernel, with the interpreter's lock released meanwhile."""
    parameters = ", ".join(f"{kind} %p{index}" for index, kind in enumerate(parameter_types))
    return f"""
declare i32 @{symbol}({", ".join(parameter_types)})
define i32 @call_{symbol}({parameters}) {{
  %thread = call ptr @PyEval_SaveThread()
  %status = call i32 @{symbol}({parameters})
  call void @PyEval_RestoreThread(ptr %thread)
  ret i32 %status
}}
"""


def assembly(entries: dict[str, list[str]]) -> str:
    """The runtime, with a caller for each symbol, given its parameters' LLVM types."""
    callers = "".join(_caller(symbol, kinds) for symbol, kinds in entries.items())
    return _DECLARATIONS + _RESERVE + _CHECK_SIGNALS + _CLOCK + callers
