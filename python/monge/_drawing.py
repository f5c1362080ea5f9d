"""Line drawings and sheets."""

from collections.abc import Callable
from functools import cache
from typing import Any

from . import _checks
from ._scene import as_scene


class Drawing:
    """Lines on a page of a real size. A notebook shows it.

    Each format is what the command would write under that extension, so DXF is at 1:1 unless it is told otherwise.
    """

    def __init__(self, encode: Callable[[str], bytes]) -> None:
        self._encode = cache(encode)
        # What is wrong with the options shows at once.
        self._encode("svg")

    def to_svg(self) -> str:
        return self._encode("svg").decode()

    def to_pdf(self) -> bytes:
        return self._encode("pdf")

    def to_dxf(self) -> str:
        return self._encode("dxf").decode()

    def save(self, path: _checks.PathLike) -> None:
        """Writes a .svg, .pdf or .dxf file, or for a sheet also a .png, whole or not at all."""
        target = _checks.path("path", path)
        if target.suffix.lower() not in (".svg", ".pdf", ".dxf", ".png"):
            raise ValueError(f"path must end in .svg, .pdf or .dxf, not {target.name}")
        _checks.save(target, self._encode(target.suffix[1:].lower()))

    def _repr_svg_(self) -> str:
        return self.to_svg()


def draw(model: Any, **options: Any) -> Drawing:
    """One view's lines, with the options of `monge render` for a drawing."""
    scene = as_scene(model, options)._native.copy()
    text = _checks.options(options)
    return Drawing(lambda extension: scene.drawing(text, extension))


def sheet(model: Any, **options: Any) -> Drawing:
    """Front, top, side and a pictorial view at one scale, with the options of `monge sheet`."""
    scene = as_scene(model, options).copy()
    text = _checks.options(options)
    return Drawing(lambda extension: scene._native.sheet(text, extension, scene._name))
