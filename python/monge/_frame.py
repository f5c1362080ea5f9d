"""What one camera saw of a scene."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._camera import Camera
from ._picture import Picture
from ._scene import Part

OUTPUTS = ("colour", "depth", "ids", "normals")

Mask = NDArray[np.bool_]
Box = tuple[int, int, int, int]

# BOP counts a part's pixels on a canvas this many times as wide and high as the picture.
_CANVAS = 3
_MOST_CANVAS_PIXELS = 1 << 26


@dataclass(frozen=True, eq=False)
class Visibility:
    """How much of a part shows. A box is (x, y, width, height) in pixels, and None where there are none."""

    mask: Mask
    box: Box | None
    # As if nothing else were there. The box may reach beyond the picture.
    whole_mask: Mask
    whole_box: Box | None
    pixels: int
    whole_pixels: int

    @property
    def visible_share(self) -> float:
        """From 0 to 1. What is outside the picture counts as hidden, as in BOP's `visib_fract`."""
        return self.pixels / max(self.whole_pixels, 1)


class Frame:
    """The arrays of one `Renderer.render`, by rows from the top. Each is the caller's own, to keep or change."""

    def __init__(self, arrays: dict[str, Any], scene: _native.Scene, camera: Camera, dpi: float | None) -> None:
        self._arrays = arrays
        self._scene: _native.Scene | None = scene
        self._dpi = dpi
        self.camera = camera

    def _array(self, name: str) -> NDArray[Any]:
        array: NDArray[Any] | None = self._arrays[name]
        if array is None:
            raise AttributeError(f"this frame has no {name}, which was not among its outputs")
        return array

    @property
    def colour(self) -> NDArray[np.uint8]:
        """H×W×4, in sRGB with straight alpha."""
        return self._array("colour")

    color = colour

    @property
    def depth(self) -> NDArray[np.float32]:
        """H×W: the distance along the camera's axis at each pixel's centre, and infinity where there is nothing."""
        return self._array("depth")

    @property
    def ids(self) -> NDArray[np.uint32]:
        """H×W: the id of the part there, or 0."""
        return self._array("ids")

    @property
    def normals(self) -> NDArray[np.float32]:
        """H×W×3: unit normals in OpenGL's view space, on the eye's side, or 0."""
        return self._array("normals")

    @property
    def picture(self) -> Picture:
        """`colour`, to save or show."""
        return Picture._own(self.colour, self._dpi)

    def point_cloud(self) -> NDArray[np.float64]:
        """N×3 points of the world, row by row. `frame.colour[np.isfinite(frame.depth)]` are their colours."""
        rows, columns = np.nonzero(np.isfinite(self.depth))
        return self.camera.unproject(np.stack([columns, rows], axis=-1), self.depth[rows, columns])

    def mask(self, part: Part | int) -> Mask:
        """H×W: where a part or a group shows."""
        return np.isin(self._own_ids, _ids_of(part))

    def box(self, part: Part | int) -> Box | None:
        """The box around its mask, as (x, y, width, height); None if it does not show."""
        return _box(self.mask(part))

    def visibility(self, part: Part | int) -> Visibility:
        """Its mask and box, also with all else taken away. That draws it once more."""
        mask = self.mask(part)
        # Outside its picture, a lens's polynomials mean nothing.
        has_canvas = not self.camera.distortion.any() and _CANVAS**2 * mask.size <= _MOST_CANVAS_PIXELS
        times = _CANVAS if has_canvas else 1
        canvas = self._ids_on_cpu(self._drawn_scene().with_only(_ids_of(part)), self.camera._enlarged(times)) != 0
        width, height = self.camera.size
        left = times // 2 * width
        top = times // 2 * height
        within = canvas[top : top + height, left : left + width]
        # A GPU may give a pixel at the rim that the CPU does not.
        within |= mask
        box = _box(canvas)
        whole_box = None if box is None else (box[0] - left, box[1] - top, box[2], box[3])
        return Visibility(mask, _box(mask), within.copy(), whole_box, int(mask.sum()), int(canvas.sum()))

    @cached_property
    def _own_ids(self) -> NDArray[np.uint32]:
        return self.ids if self._arrays["ids"] is not None else self._ids_on_cpu(self._drawn_scene(), self.camera)

    def _drawn_scene(self) -> _native.Scene:
        if self._scene is None:
            raise ValueError("a frame that was pickled has only its arrays and its camera")
        return self._scene

    @cached_property
    def _renderer(self) -> _native.Renderer:
        return _native.Renderer(_checks.options({"backend": "cpu"}))

    def _ids_on_cpu(self, scene: _native.Scene, camera: Camera) -> NDArray[np.uint32]:
        arrays = self._renderer.render(scene, camera._native, "{}", [name == "ids" for name in OUTPUTS])[0]
        return np.asarray(arrays["ids"], np.uint32)

    def __getstate__(self) -> dict[str, Any]:
        return {"_arrays": self._arrays, "_scene": None, "_dpi": self._dpi, "camera": self.camera}

    def _repr_png_(self) -> bytes | None:
        return None if self._arrays["colour"] is None else self.picture.to_png()

    def __repr__(self) -> str:
        names = ", ".join(name for name in OUTPUTS if self._arrays[name] is not None)
        return "<monge.Frame {}x{}: {}>".format(*self.camera.size, names)


def _ids_of(part: Part | int) -> list[int]:
    if isinstance(part, Part):
        return part.ids
    if not isinstance(part, (int, np.integer)):
        raise TypeError(f"part must be a monge.Part or its id, not {type(part).__name__}")
    if not 0 < part < 2**32:
        raise ValueError(f"part must be an id, which counts from 1, not {part}")
    return [int(part)]


def _box(mask: Mask) -> Box | None:
    columns = np.flatnonzero(mask.any(axis=0))
    rows = np.flatnonzero(mask.any(axis=1))
    if not len(rows):
        return None
    return int(columns[0]), int(rows[0]), int(columns[-1] - columns[0]) + 1, int(rows[-1] - rows[0]) + 1
