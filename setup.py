"""Builds the Cython modules. Everything else is in pyproject.toml.

PORTSCHED_SANITIZE=1 turns on bounds checks and AddressSanitizer (gcc or clang).
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("PORTSCHED_SANITIZE") == "1"

# Fused multiply-add would make the search's path depend on the processor.
compile_args = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]
link_args = []
if SANITIZE:
    link_args = ["-fsanitize=address,undefined"]
    compile_args += [*link_args, "-O1", "-g", "-fno-wrapv", "-fno-sanitize-recover=all"]


def extension(source: Path, *more_args: str) -> Extension:
    return Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=[*compile_args, *more_args],
        extra_link_args=link_args,
    )


# Cython's memoryview code is most of each module, and none of the search's time. It is generated
# and compiled once, in a module of its own.
shared = extension(Path("src/portsched/_cyutility.c"), *(["-O1"] if compile_args else []))
extensions = [shared, *map(extension, sorted(Path("src").rglob("*.pyx")))]

setup(
    ext_modules=cythonize(
        extensions,
        include_path=["src"],
        # Only where processes fork: others would run this file again.
        nthreads=os.cpu_count() if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        shared_utility_qualified_name=shared.name,
        build_dir="build/sanitize" if SANITIZE else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,  # Nothing looks into these functions, and that code is slow to build.
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
