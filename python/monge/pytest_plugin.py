"""The fixture `monge_baseline`, which holds a picture against a stored one. pytest finds it by itself."""

import re
import zlib
from pathlib import Path
from typing import Any

import pytest

import monge

_UPDATE = "--monge-update"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("monge")
    group.addoption(_UPDATE, action="store_true", help="write the baseline pictures that are missing or differ")
    parser.addini("monge_failures", "where pictures that fail and their diffs go", default="monge-failures")


class Baseline:
    """Call it with a picture. That is held against `baselines/MODULE/TEST.png`, beside the test's file."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        self._test = "-".join(request.node.nodeid.split("::")[1:])
        self._module = request.path.stem
        self._folder = request.path.parent / "baselines" / self._module
        self._failures = request.config.rootpath / request.config.getini("monge_failures") / self._module
        self._updates = request.config.getoption(_UPDATE)
        self._unnamed = 0

    def __call__(self, picture: Any, name: str | None = None, **tolerances: Any) -> None:
        """Takes a picture, a frame, an array from any renderer or a PNG's path, and the options of `monge.compare`.

        `name` tells a test's pictures apart. Without it they are numbered from the second on.
        """
        __tracebackhide__ = True
        self._unnamed += name is None
        suffix = name or (str(self._unnamed) if self._unnamed > 1 else "")
        stem = _safe(f"{self._test}-{suffix}" if suffix else self._test)
        path = self._folder / f"{stem}.png"
        actual = _picture_of(picture)

        expected = self._read(path)
        comparison = None if expected is None else monge.compare(expected, actual, **tolerances)
        evidence = {kind: self._failures / f"{stem}-{kind}.png" for kind in ("actual", "diff")}
        for stale in evidence.values():
            stale.unlink(missing_ok=True)
        if comparison:
            return
        if self._updates:
            return actual.save(path, compact=True)

        actual.save(evidence["actual"])
        lines = [
            f"there is no baseline {path}" if comparison is None else f"it differs from {path}: {comparison.message}"
        ]
        lines.append(f"the picture: {evidence['actual']}")
        if comparison is not None and comparison.picture is not None:
            comparison.picture.save(evidence["diff"])
            lines.append(f"the diff: {evidence['diff']}")
        raise AssertionError("\n".join([*lines, f"if it is right, run pytest with {_UPDATE}"]))

    def _read(self, path: Path) -> "monge.Picture | None":
        """None if there is none, or if it is damaged and about to be replaced."""
        try:
            return monge.Picture.open(path) if path.exists() else None
        except ValueError:
            if self._updates:
                return None
            raise


def _picture_of(picture: Any) -> "monge.Picture":
    if isinstance(picture, monge.Frame):
        return picture.picture
    return monge.Picture.open(picture) if isinstance(picture, (str, Path)) else monge.Picture(picture)


def _safe(name: str) -> str:
    """A file's name on any system. Where characters are lost, a checksum keeps it apart from others."""
    plain = re.sub(r"\[([\w.-]*)\]", r"-\1", name, flags=re.ASCII)
    safe = re.sub(r"[^\w.-]+", "_", plain, flags=re.ASCII)[:120]
    return safe if safe == plain else f"{safe}-{zlib.crc32(name.encode()):08x}"


@pytest.fixture
def monge_baseline(request: pytest.FixtureRequest) -> Baseline:
    """Holds a picture against its baseline: `monge_baseline(picture)`. Run pytest with --monge-update to store it."""
    return Baseline(request)
