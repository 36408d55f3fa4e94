"""Builds the extension with the project's CMake files. Without it, the rest is still installed."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist
from setuptools.errors import CompileError

HERE = Path(__file__).resolve().parent
# A source distribution carries its own copy of the C++ project.
PROJECT = HERE / "project" if (HERE / "project").is_dir() else HERE.parents[1]


def run(*words: object) -> str:
    """Returns the command's complaints, and raises CompileError with them if it fails."""
    result = subprocess.run(list(map(str, words)), stderr=subprocess.PIPE, text=True,
                            errors="replace")
    sys.stderr.write(result.stderr)
    if result.returncode != 0:
        raise CompileError(result.stderr or f"{words[0]} ended with status {result.returncode}")
    return result.stderr


class BuildWithCMake(build_ext):
    def build_extension(self, extension: Extension) -> None:
        output = Path(self.get_ext_fullpath(extension.name)).resolve()
        failure = output.with_name("not_built.txt")
        output.unlink(missing_ok=True)
        failure.unlink(missing_ok=True)
        # An earlier attempt would remember the libraries that it did not find.
        shutil.rmtree(self.build_temp, ignore_errors=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(os.cpu_count() or 1, 4)))
        try:
            warnings = run("cmake", "-S", PROJECT, "-B", self.build_temp,
                           "-DSTRUCTPCA_CORE_ONLY=ON", "-DCMAKE_UNITY_BUILD=ON",
                           "-DSTRUCTPCA_HTSLIB=OFF", f"-DSTRUCTPCA_PYTHON={sys.executable}",
                           f"-DSTRUCTPCA_EXTENSION={output.parent}",
                           *shlex.split(os.environ.get("CMAKE_ARGS", "")))
            run("cmake", "--build", self.build_temp, "--target", "extension", "--parallel", jobs)
            if not output.exists():  # Without Python's headers the target does nothing.
                raise CompileError(warnings)
        except (OSError, CompileError) as error:
            cause = str(error).strip()[-2000:]
            failure.parent.mkdir(parents=True, exist_ok=True)
            failure.write_text(cause, encoding="utf-8")
            notice = f"structpca will only load and plot: its extension was not built.\n{cause}"
            # pip hides all that a successful install prints.
            with contextlib.suppress(OSError), open("/dev/tty", "w", errors="replace") as terminal:
                print(f"\nwarning: {notice}", file=terminal)
            raise CompileError(notice) from error


class PackWithProject(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        copy = Path(base_dir, "project")
        for pattern in "CMakeLists.txt", "cmake/*", "include/**/*.hpp", "src/**/*.[ch]pp":
            for source in list(PROJECT.glob(pattern)):
                name = source.relative_to(PROJECT)
                if "build" not in name.parts:
                    (copy / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(source, copy / name)


setup(ext_modules=[Extension("structpca._core", [], optional=True)],
      cmdclass={"build_ext": BuildWithCMake, "sdist": PackWithProject})
