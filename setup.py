"""Builds the compiled kernels. Everything else about the package is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("ni_tools/kernels")
STEP_SOURCES = sorted(map(str, (KERNELS / "step").glob("*.c")))
HEADERS = sorted(map(str, KERNELS.rglob("*.h")))

extensions = [
    Extension(
        f"ni_tools.kernels.{source.stem}",
        [str(source), *(STEP_SOURCES if source.stem == "primal_dual" else [])],
        include_dirs=[str(KERNELS)],
        depends=HEADERS,
        # No -march: the step picks its instructions at run time. No -ffast-math: it changes the process.
        extra_compile_args=["-O3", "-g0", "-Wno-psabi"],
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]
directives = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}
setup(
    ext_modules=cythonize(extensions, build_dir="build/cython", compiler_directives=directives),
    options={"build_ext": {"parallel": 4}},
)
