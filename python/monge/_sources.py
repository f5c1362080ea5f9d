"""Where a scene was loaded from, in a form that can be pickled and loaded again on another machine."""

import os
import pickle
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import _native

# Files up to this size in all are kept in memory, so that their scene can be pickled once they are gone.
_MOST_KEPT_BYTES = 32 << 20


@dataclass
class InMemory:
    """The model first, and the files beside it, each with its name."""

    files: list[tuple[str, bytes]]
    options: str

    def load(self) -> _native.Scene:
        name, data = self.files[0]
        is_step = b"ISO-10303-21;" in data[:1024].upper() and not name.lower().endswith(".ifc")
        # The converter reads only files.
        if is_step:
            return Folder([(Path("model.step"), data)], self.options).load()
        return _native.Scene.from_files(self.files, self.options)


@dataclass
class Folder:
    """The same with paths, which are relative to a folder that holds them all."""

    files: list[tuple[Path, bytes]]
    options: str

    def load(self) -> _native.Scene:
        with tempfile.TemporaryDirectory() as folder:
            for path, data in self.files:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(data)
            return _native.Scene.load(folder / self.files[0][0], self.options)


class OnDisk:
    """It pickles as a `Folder`."""

    def __init__(self, paths: list[Path], options: str) -> None:
        self._options = options
        self._stamps = {Path(os.path.abspath(path)): _stamp(path) for path in paths}
        is_small = sum(size for size, _ in self._stamps.values()) <= _MOST_KEPT_BYTES
        self._kept = self._read() if is_small else None

    def _read(self) -> list[tuple[Path, bytes]]:
        root = os.path.commonpath([path.parent for path in self._stamps])
        return [(path.relative_to(root), path.read_bytes()) for path in self._stamps]

    def __reduce__(self) -> tuple[type[Folder], tuple[list[tuple[Path, bytes]], str]]:
        for path, stamp in self._stamps.items() if self._kept is None else ():
            if not path.exists() or _stamp(path) != stamp:
                raise pickle.PicklingError(
                    f"{path} is too large to be kept in memory, and has changed since it was loaded"
                )
        return Folder, (self._kept or self._read(), self._options)


def _stamp(path: Path) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
