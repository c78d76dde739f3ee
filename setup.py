"""Builds the compiled modules. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

if sys.platform == "win32":
    sys.exit(
        "ni-tools does not run on Windows itself. Install it in WSL: https://learn.microsoft.com/windows/wsl/install"
    )
if sys.maxsize < 2**32:
    sys.exit("ni-tools needs a 64-bit machine and a 64-bit Python: its exact bounds use the C type __int128.")

KERNELS = Path("ni_tools/kernels")
STEP_SOURCES = sorted(map(str, (KERNELS / "step").glob("*.c")))
HEADERS = sorted(map(str, KERNELS.rglob("*.h")))

# `make wheel` sets this, for one wheel that serves Python 3.11 and later.
ABI3 = bool(os.environ.get("NI_TOOLS_ABI3"))
# A build that only tests the packaging may ask for no optimisation, which is much quicker to compile.
OPTIMISED = "-O0" not in os.environ.get("CFLAGS", "").split()
# Cython's support for memory views is compiled once, into this module, and not into each of the others.
RUNTIME = "ni_tools._cython_runtime"
# A search spends its time in these. The others gain nothing from -O3, which is slower to compile.
HOT = (
    "boykov_kolmogorov",
    "circulation",
    "earliest",
    "maxflow",
    "primal_dual",
    "queues",
    "turns",
    "waiting_paths",
    "windows",
)
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
}


def level_of(name: str) -> str:
    if not OPTIMISED:
        return "-O0"
    if name == RUNTIME:
        return "-O1"
    return "-O3" if name.rpartition(".")[2] in HOT else "-O2"


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=[str(KERNELS)],
        depends=HEADERS,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if ABI3 else [],
        py_limited_api=ABI3,
        # No -march: the step picks its instructions at run time. No -ffast-math: it changes the process.
        extra_compile_args=[level_of(name), "-g0", "-Wno-psabi"],
    )


def compiled_module(source: Path) -> Extension:
    name = ".".join(source.with_suffix("").parts)
    more_sources = STEP_SOURCES if source.stem == "primal_dual" else []
    return extension(name, [str(source), *more_sources])


extensions = [compiled_module(source) for source in sorted(Path("ni_tools").rglob("*.pyx"))]
extensions.append(extension(RUNTIME, ["ni_tools/_cython_runtime.c"]))
setup(
    ext_modules=cythonize(
        extensions, build_dir="build/cython", compiler_directives=DIRECTIVES, shared_utility_qualified_name=RUNTIME
    ),
    options={"build_ext": {"parallel": 4}, "bdist_wheel": {"py_limited_api": "cp311"} if ABI3 else {}},
)
