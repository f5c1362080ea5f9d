"""A picture."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _checks, _native


class Picture:
    """8-bit sRGB pixels with straight alpha. `np.asarray(picture)` is H×W×4, and a notebook shows it."""

    def __init__(self, pixels: ArrayLike) -> None:
        """Takes a copy of grey, RGB or RGBA pixels: integers up to 255, or floats up to 1."""
        self._pixels = _checks.picture("pixels", pixels)
        self._dpi: float | None = None

    @classmethod
    def _own(cls, pixels: NDArray[np.uint8], dpi: float | None = None) -> "Picture":
        picture = cls.__new__(cls)
        picture._pixels = pixels
        picture._dpi = dpi
        return picture

    @classmethod
    def open(cls, path: _checks.PathLike) -> "Picture":
        """Reads a PNG file."""
        data = _checks.path("path", path).read_bytes()
        try:
            return cls._own(_native.decode_png(data))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @property
    def size(self) -> tuple[int, int]:
        """Its width and height."""
        return self._pixels.shape[1], self._pixels.shape[0]

    def to_png(self, *, compact: bool = False) -> bytes:
        """With `compact` it spends about ten times as long on a smaller file."""
        return _native.encode_png(self._pixels, self._dpi, compact)

    def save(self, path: _checks.PathLike, *, compact: bool = False) -> None:
        """Writes a PNG file, whole or not at all, and makes its folder."""
        target = _checks.path("path", path)
        if target.suffix.lower() != ".png":
            raise ValueError(f"path must end in .png, not {target.name}; monge.draw makes SVG, PDF and DXF")
        _checks.save(target, self.to_png(compact=compact))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._pixels, dtype) if copy else np.asarray(self._pixels, dtype)

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<monge.Picture {}x{}>".format(*self.size)


def pixels_of(name: str, picture: Any) -> NDArray[np.uint8]:
    """Of a PNG's path, or of anything that is an array."""
    return Picture.open(picture)._pixels if isinstance(picture, _checks.PATH_TYPES) else _checks.picture(name, picture)
