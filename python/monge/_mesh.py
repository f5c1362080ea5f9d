"""Meshes from arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native
from ._picture import pixels_of

_LEVELS = np.arange(256) / 255
_LINEAR_FROM_SRGB = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)


@dataclass
class _Arrays:
    """What the native half takes. An array that is not given is empty."""

    vertices: NDArray[np.float64]
    faces: NDArray[np.uint32]
    lines: NDArray[np.uint32]
    points: NDArray[np.uint32]
    normals: NDArray[np.float32]
    colours: NDArray[np.float32]
    uvs: NDArray[np.float32]
    texture: NDArray[np.uint8] | None
    colour: list[int] | None
    metallic_roughness: list[float] | None

    def give_faces_their_own_vertices(self) -> None:
        """Those come after the vertices that lines and points go on using."""
        count = len(self.vertices)
        order = np.concatenate([np.arange(count), self.faces.ravel()])
        self.vertices = self.vertices[order]
        self.normals = self.normals[order] if len(self.normals) else self.normals
        self.uvs = self.uvs[order] if len(self.uvs) else self.uvs
        self.faces = np.arange(count, len(order), dtype=np.uint32).reshape(-1, 3)


class Mesh:
    """Triangles, lines and points over one list of vertices. It copies its arrays, and never changes.

    Any number of parts and scenes can share one, and a renderer prepares it once.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        lines: ArrayLike | None = None,
        points: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        colour: ArrayLike | None = None,
        colours: ArrayLike | None = None,
        face_colours: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: ArrayLike | _checks.PathLike | None = None,
        metallic: float | None = None,
        roughness: float | None = None,
        color: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
    ) -> None:
        """`faces` are N×3 or N×4, `lines` N×2 and `points` N indices. With none of them, all vertices are points.

        Colours are sRGB with an optional alpha, as integers up to 255 or floats up to 1: one `colour`, `colours` for
        the vertices, or `face_colours`. `uvs` run from (0, 0) at the texture's top left to (1, 1) at its bottom right.
        Without `normals`, curves shade smoothly and creases stay sharp.
        """
        positions = _checks.finite("vertices", vertices, (None, 3))
        count = len(positions)
        if faces is None and lines is None and points is None:
            points = np.arange(count)
        if (texture is None) != (uvs is None):
            raise ValueError("texture and uvs must be given together")
        polygons = _checks.indices("faces", _or_empty(faces), count, (None, 3), (None, 4))
        colour = _either("colour", colour, color)
        arrays = _Arrays(
            vertices=positions,
            faces=np.ascontiguousarray(polygons[:, [0, 1, 2, 0, 2, 3]]).reshape(-1, 3)
            if polygons.shape[1] == 4
            else polygons,
            lines=_checks.indices("lines", _or_empty(lines), count, (None, 2)),
            points=_checks.indices("points", _or_empty(points), count, (None,)),
            normals=_for_vertices("normals", normals, (count, 3)),
            colours=_linear("colours", _either("colours", colours, colors), count),
            uvs=_for_vertices("uvs", uvs, (count, 2)),
            texture=None if texture is None else pixels_of("texture", texture),
            colour=None if colour is None else _checks.rgba("colour", _checks.colour("colour", colour)).tolist(),
            metallic_roughness=_finish(metallic, roughness),
        )
        of_faces = _linear("face_colours", _either("face_colours", face_colours, face_colors), len(polygons))
        if len(of_faces):
            of_vertices = arrays.colours if len(arrays.colours) else np.ones((count, 4), np.float32)
            arrays.give_faces_their_own_vertices()
            arrays.colours = np.concatenate([of_vertices, of_faces.repeat(arrays.faces.size // len(polygons), axis=0)])
        self.__setstate__(arrays)

    def __getstate__(self) -> _Arrays:
        return self._arrays

    def __setstate__(self, arrays: _Arrays) -> None:
        self._arrays = arrays
        self._native = _native.Mesh(arrays)

    def __repr__(self) -> str:
        arrays = self._arrays
        return f"<monge.Mesh of {len(arrays.faces)} triangles, {len(arrays.lines)} lines, {len(arrays.points)} points>"


def _or_empty(value: ArrayLike | None) -> ArrayLike:
    return [] if value is None else value


def _either(name: str, value: Any, respelled: Any) -> Any:
    if value is not None and respelled is not None:
        raise TypeError(f"{name} is given in both its spellings")
    return respelled if value is None else value


def _for_vertices(name: str, value: ArrayLike | None, shape: tuple[int, int]) -> NDArray[np.float32]:
    return np.empty(0, np.float32) if value is None else _checks.finite(name, value, shape).astype(np.float32)


def _linear(name: str, value: ArrayLike | None, count: int) -> NDArray[np.float32]:
    if value is None:
        return np.empty(0, np.float32)
    encoded = _checks.rgba(name, _checks.numbers(name, value, (count, 3), (count, 4)))
    return np.column_stack([_LINEAR_FROM_SRGB[encoded[:, :3]], _LEVELS[encoded[:, 3]]]).astype(np.float32, order="C")


def _finish(metallic: float | None, roughness: float | None) -> list[float] | None:
    if metallic is None and roughness is None:
        return None
    shares = {"metallic": 0.0 if metallic is None else metallic, "roughness": 0.5 if roughness is None else roughness}
    for name, share in shares.items():
        if not 0 <= _checks.finite(name, share, ()) <= 1:
            raise ValueError(f"{name} must be from 0 to 1, not {share}")
    return list(map(float, shares.values()))
