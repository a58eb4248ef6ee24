"""A script and the files that it needs, held in memory and unpacked for each analysis."""

import contextlib
import functools
import glob
import os
import posixpath
import re
import shutil
import socket
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import psutil

from kingpost_models.scripts.source import Source


class Bundle:
    """Files by their path from the script's folder, with what was read from those that are code."""

    def __init__(self, path: Path) -> None:
        self.main, self.folder = path.name, path.parent
        self.is_python = path.suffix.lower() == ".py"
        self.files: dict[str, bytes] = {}
        self.sources: dict[str, Source] = {}
        #: The script's own modules, by name and by file.
        self.modules: set[str] = set()
        self.module_files: set[str] = set()
        #: The top packages of all that it imports, and the folders that it expects to find.
        self.imports: set[str] = set()
        self.folders: set[str] = set()

    def relative(self, path: str | Path) -> str:
        return Path(os.path.relpath(self.folder / path, self.folder)).as_posix()

    @contextlib.contextmanager
    def unpacked(self, code: Mapping[str, str]) -> Iterator[Path]:
        """Work in a copy of the script's folder, and yield the scratch folder that holds it.

        `code` is the text to write for each file of code.
        """
        scratch = Path(tempfile.mkdtemp(prefix=f"{_prefix()}{os.getpid()}-")).resolve()
        # The folders above are there too, so that paths with ".." stay inside.
        depth = max(3, *(name.count("../") + 1 for name in self.files))
        home = scratch.joinpath(*(("_",) * depth + self.folder.parts[1:])[-depth:])
        own_folder = re.compile(
            r"(?<![\w./])" + re.escape(self.folder.as_posix()) + r"(?=[/\s\"'};\]]|$)"
        )
        temporary, tempfile.tempdir = tempfile.tempdir, str(scratch)
        try:
            for name in self.folders | {posixpath.dirname(name) for name in self.files}:
                if Path(os.path.normpath(home / name)).is_relative_to(scratch):
                    os.makedirs(os.path.normpath(home / name), exist_ok=True)
            for name, content in self.files.items():
                if name in code:
                    text = code[name]
                    if len(self.folder.parts) > 1:
                        text = own_folder.sub(lambda _: home.as_posix(), text)
                    content = text.encode(self.sources[name].encoding)
                (home / name).write_bytes(content)
            with contextlib.chdir(home):
                yield scratch
        finally:
            tempfile.tempdir = temporary
            shutil.rmtree(scratch, ignore_errors=True)


@functools.cache
def _prefix() -> str:
    """Return how our scratch folders begin, having removed those of workers that were killed."""
    prefix = f"kingpost-script-{socket.gethostname()}-"
    for folder in Path(tempfile.gettempdir()).glob(glob.escape(prefix) + "*"):
        owner = folder.name.removeprefix(prefix).partition("-")[0]
        if owner.isdigit() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)
    return prefix
