"""Cameras."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native

Floats = NDArray[np.float64]

# It is its own inverse.
_OPENCV_FROM_VIEW = np.diag([1.0, -1.0, -1.0, 1.0])
_COEFFICIENT_COUNTS = (0, 4, 5, 8, 12, 14)


class Camera:
    """A view, a projection and a picture's size. It never changes.

    Pixel positions are (x, y), with whole numbers at the pixels' centres, as in OpenCV and in an array's indices.
    Depth is the distance in front of the camera along its axis, in the scene's unit.
    """

    _distortion: tuple[float, ...] = ()

    def __init__(self, view: ArrayLike, projection: ArrayLike, size: tuple[int, int]) -> None:
        """From OpenGL's two 4×4 matrices, by rows: world to view, and view to a clip space with z from −1 to 1."""
        matrix = _checks.finite("projection", projection, (4, 4)).tolist()
        self._native = _native.Camera(_checks.pose("view", view), matrix, _checks.size(size), [], False)

    @classmethod
    def _of(cls, native: _native.Camera, distortion: tuple[float, ...] = ()) -> "Camera":
        camera = cls.__new__(cls)
        camera._native = native
        camera._distortion = distortion
        return camera

    @classmethod
    def opengl(cls, view: ArrayLike, projection: ArrayLike, size: tuple[int, int]) -> "Camera":
        """The same as `Camera(view, projection, size)`."""
        return cls(view, projection, size)

    @classmethod
    def opencv(
        cls,
        K: ArrayLike,
        R: ArrayLike | None = None,
        t: ArrayLike | None = None,
        size: tuple[int, int] | None = None,
        distortion: ArrayLike | None = None,
        *,
        near: float | None = None,
        far: float | None = None,
    ) -> "Camera":
        """OpenCV's camera, in which a point of the world is at R·x + t.

        R may be a rotation vector, and `distortion` has 4, 5, 8, 12 or 14 coefficients. With neither `near` nor `far`,
        it sees all that is in front of it.
        """
        lens = _checks.finite("K", K, (3, 3))
        if lens[1, 0] != 0 or (lens[2] != [0, 0, 1]).any():
            raise ValueError("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]; is it transposed?")
        if min(lens[0, 0], lens[1, 1]) <= 0:
            raise ValueError("K must have focal lengths above 0")
        if size is None:
            raise TypeError("size is needed, as (width, height)")
        shift = _checks.finite("t", np.zeros(3) if t is None else t, (3,), (3, 1), (1, 3)).reshape(3, 1)
        pose = np.hstack([_rotation(np.eye(3) if R is None else R), shift])
        coefficients = _checks.finite("distortion", [] if distortion is None else distortion).ravel()
        if len(coefficients) not in _COEFFICIENT_COUNTS:
            raise ValueError(f"distortion must have 4, 5, 8, 12 or 14 coefficients, not {len(coefficients)}")

        sides = _checks.size(size)
        depths = _depths(near, far, scale=float(np.linalg.norm(shift)) or 1.0)
        view, projection = _native.Camera.opencv_matrices(lens.tolist(), pose.tolist(), sides, depths)
        return _restored(view, projection, sides, near is None and far is None, tuple(coefficients.tolist()))

    @classmethod
    def load(cls, path: _checks.PathLike, size: tuple[int, int] | None = None) -> "Camera":
        """Reads a camera file. At another `size` than the file's, it shows at least as much."""
        data = _checks.path("path", path).read_bytes()
        try:
            return cls._of(_native.Camera.from_json(data, None if size is None else _checks.size(size)))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def save(self, path: _checks.PathLike) -> None:
        """Writes a camera file, which `--camera` takes."""
        if any(self._distortion):
            raise ValueError("a camera file cannot hold distortion; pickle this camera")
        _checks.save(_checks.path("path", path), self._native.to_json().encode())

    @property
    def size(self) -> tuple[int, int]:
        """The picture's width and height."""
        return self._native.state()[2]

    @property
    def view(self) -> Floats:
        """OpenGL's view matrix."""
        return np.array(self._native.state()[0])

    @property
    def projection(self) -> Floats:
        """OpenGL's projection matrix."""
        return np.array(self._native.state()[1])

    @property
    def K(self) -> Floats:
        """OpenCV's matrix of intrinsics. Only a perspective camera has one."""
        width, height = self.size
        pixel_from_clip = np.array([[width, 0, 0, width - 1], [0, -height, 0, height - 1], [0, 0, 0, 2]]) / 2
        matrix: Floats = pixel_from_clip @ self.projection @ _OPENCV_FROM_VIEW
        if matrix[:, 3].any() or matrix[2, :2].any():
            raise ValueError("this camera has no K, since its projectors do not meet in its eye")
        return matrix[:, :3] / float(matrix[2, 2])

    @property
    def R(self) -> Floats:
        """OpenCV's rotation from the world to the camera."""
        return (_OPENCV_FROM_VIEW @ self.view)[:3, :3]

    @property
    def t(self) -> Floats:
        """OpenCV's translation."""
        return (_OPENCV_FROM_VIEW @ self.view)[:3, 3]

    @property
    def distortion(self) -> Floats:
        """OpenCV's coefficients, as they were given."""
        return np.array(self._distortion)

    def project(self, points: ArrayLike) -> Floats:
        """The pixel positions (…, 2) of points of the world (…, 3)."""
        array = _last_axis("points", points, 3)
        return self._native.project(np.ascontiguousarray(array, np.float64)).reshape(*array.shape[:-1], 2)

    def unproject(self, pixels: ArrayLike, depth: ArrayLike) -> Floats:
        """The points of the world (…, 3) at pixel positions (…, 2) and depths (…); NaN where a lens has no ray."""
        positions = _last_axis("pixels", pixels, 2)
        depths = _checks.numbers("depth", depth)
        samples = np.empty((*positions.shape[:-1], 3))
        samples[..., :2] = positions
        try:
            samples[..., 2] = depths.reshape(positions.shape[:-1]) if 2 * depths.size == positions.size else depths
        except ValueError:
            raise ValueError(f"depth has the shape {depths.shape}, and pixels {positions.shape}") from None
        return self._native.unproject(samples).reshape(samples.shape)

    def point_cloud(self, depth: ArrayLike) -> Floats:
        """N×3 points of the world, for the pixels of an H×W depth map that are finite and not 0, row by row."""
        depths = _checks.numbers("depth", depth, self.size[::-1])
        rows, columns = np.nonzero(np.isfinite(depths) & (depths != 0))
        return self.unproject(np.stack([columns, rows], axis=-1), depths[rows, columns])

    def _enlarged(self, times: int) -> "Camera":
        """The same pixels, in the middle of a picture that is an odd number of times as wide and high."""
        view, projection, (width, height), fits_depth = self._native.state()
        shrunk = np.diag([1 / times, 1 / times, 1, 1]) @ projection
        return _restored(view, shrunk.tolist(), (times * width, times * height), fits_depth, self._distortion)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*self._native.state(), self._distortion)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Camera) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.size)

    def __repr__(self) -> str:
        return "<monge.Camera {}x{}>".format(*self.size)


def _restored(
    view: list[list[float]],
    projection: list[list[float]],
    size: tuple[int, int],
    fits_depth: bool,
    distortion: tuple[float, ...],
) -> Camera:
    return Camera._of(_native.Camera(view, projection, size, distortion, fits_depth), distortion)


def _last_axis(name: str, value: ArrayLike, length: int) -> NDArray[Any]:
    array = _checks.numbers(name, value)
    if array.shape[-1:] != (length,):
        raise ValueError(f"{name} must have the shape (..., {length}), not {array.shape}")
    return array


def _rotation(value: ArrayLike) -> Floats:
    given = _checks.finite("R", value, (3, 3), (3,), (3, 1), (1, 3))
    if given.shape == (3, 3):
        if np.abs(given @ given.T - np.eye(3)).max() > 5e-3 or np.linalg.det(given) < 0:
            raise ValueError("R must be a rotation, with orthonormal rows and no mirroring")
        return given
    # Rodrigues's formula.
    angle = float(np.linalg.norm(given))
    across = np.cross(np.eye(3), given.ravel() / (angle or 1.0))
    return np.asarray(np.eye(3) + math.sin(angle) * across + (1 - math.cos(angle)) * across @ across, np.float64)


def _depths(near: float | None, far: float | None, scale: float) -> tuple[float, float]:
    """What is not given is as wide as is sensible for a scene at the distance `scale`."""
    farthest = math.inf if far is None else float(_checks.numbers("far", far, ()))
    least = 1e-4 * (scale if math.isinf(farthest) else farthest)
    nearest = least if near is None else float(_checks.finite("near", near, ()))
    if not 0 < nearest < farthest:
        raise ValueError(f"near and far must be above 0, with near the less, not {near} and {far}")
    return nearest, farthest
