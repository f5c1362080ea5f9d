"""Arguments, checked and brought to the one form that the native half takes. Each error names its argument."""

import json
import math
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

PathLike = str | os.PathLike[str]
PATH_TYPES = (str, os.PathLike)
Shape = tuple[int | None, ...]

_COLOUR_OPTIONS = ("colour", "background", "line_colour", "environment")


def _shape_text(shape: Shape) -> str:
    return "(" + ", ".join("N" if side is None else str(side) for side in shape) + ")"


def numbers(name: str, value: Any, *shapes: Shape) -> NDArray[Any]:
    """An array of real numbers in one of these shapes, where None is any length. An empty one takes the first."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array, whose rows have one length") from None
    if array.dtype.kind not in "iuf":
        kind = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} must hold real numbers, not {kind}")
    if shapes and shapes[0][:1] == (None,) and array.shape == (0,):
        return array.reshape([side or 0 for side in shapes[0]])

    def fits(shape: Shape) -> bool:
        return len(shape) == array.ndim and all(side in (None, own) for side, own in zip(shape, array.shape))

    if shapes and not any(map(fits, shapes)):
        raise ValueError(f"{name} must have the shape {' or '.join(map(_shape_text, shapes))}, not {array.shape}")
    return array


def finite(name: str, value: Any, *shapes: Shape) -> NDArray[np.float64]:
    """A copy, in rows."""
    array = np.array(numbers(name, value, *shapes), dtype=np.float64, order="C")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, and holds NaN or infinity")
    return array


def indices(name: str, value: Any, count: int, *shapes: Shape) -> NDArray[np.uint32]:
    """A copy of indices into `count` vertices."""
    array = numbers(name, value, *shapes)
    if array.dtype.kind == "f" and (array != np.floor(array)).any():
        raise ValueError(f"{name} must hold whole numbers")
    for index in (array.min(), array.max()) if array.size else ():
        if not 0 <= index < count:
            raise ValueError(f"{name} holds the index {index}, and there are {count} vertices, counted from 0")
    return np.array(array, dtype=np.uint32, order="C")


def pose(name: str, value: ArrayLike | None) -> list[list[float]]:
    """An affine 4×4 matrix by rows, from that or from its upper three."""
    if value is None:
        value = np.eye(4)
    matrix = finite(name, value, (4, 4), (3, 4))
    if len(matrix) == 4 and np.abs(matrix[3] - [0, 0, 0, 1]).max() > 1e-5:
        raise ValueError(f"{name} must end in the row 0, 0, 0, 1; is it transposed?")
    return [*matrix[:3].tolist(), [0.0, 0.0, 0.0, 1.0]]


def size(value: Any) -> tuple[int, int]:
    sides = numbers("size", value, (2,))
    if not (sides == np.floor(sides)).all() or sides.min() < 1 or sides.max() > 32768:
        raise ValueError(f"size must be a width and a height from 1 to 32768 pixels, not {value}")
    return int(sides[0]), int(sides[1])


def rgba(name: str, array: NDArray[Any]) -> NDArray[np.uint8]:
    """A copy with four bytes in its last axis, from three or four. Integers go up to 255, and floats to 1."""
    full = 1 if array.dtype.kind == "f" else 255
    # Floats that come of a sum may be a hair out.
    if array.size and not (array.min() >= -1e-3 and array.max() <= full + 1e-3):
        raise ValueError(f"{name} must be from 0 to 255 as integers, or from 0 to 1 as floats")
    result = np.full((*array.shape[:-1], 4), 255, np.uint8)
    result[..., : array.shape[-1]] = np.rint(array.astype(np.float32) * 255) if full == 1 else array
    return result


def picture(name: str, value: Any) -> NDArray[np.uint8]:
    """H×W×4, also from grey, from RGB, and from a PIL image in any mode."""
    if hasattr(value, "convert") and hasattr(value, "mode"):
        value = value.convert("RGBA")
    array = numbers(name, value, (None, None, 4), (None, None, 3), (None, None))
    if not array.size:
        raise ValueError(f"{name} has no pixels")
    return rgba(name, np.dstack([array] * 3) if array.ndim == 2 else array)


def british(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are not None, with `color` and `center` spelled the other way."""
    spelled = {key.replace("color", "colour").replace("center", "centre"): value for key, value in keywords.items()}
    if len(spelled) < len(keywords):
        raise TypeError(f"a keyword is given in both its spellings, among {', '.join(keywords)}")
    return {key: value for key, value in spelled.items() if value is not None}


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [_plain(name, item) for item in value]
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, (int, float)):
        # JSON has no infinity, and TOML no integer past 64 bits. Their text says the same.
        return value if abs(value) < 2**53 and math.isfinite(value) else str(value)
    raise TypeError(f"{name} cannot be a {type(value).__name__}")


def options(keywords: Mapping[str, Any]) -> str:
    """Keywords as a JSON object, by the names of their flags."""
    plain = {key: _plain(key, value) for key, value in british(keywords).items()}
    for key in _COLOUR_OPTIONS:
        if isinstance(plain.get(key), list):
            plain[key] = "#" + rgba(key, colour(key, plain[key])).tobytes().hex()
    return json.dumps({key.replace("_", "-"): value for key, value in plain.items()})


def colour(name: str, value: Any) -> NDArray[Any]:
    """One colour. As on the command line, it is from 0 to 1 if no channel is above that."""
    channels = numbers(name, value, (3,), (4,))
    is_share = channels.max() <= 1 and channels.dtype != np.uint8
    has_share_of_alpha = len(channels) == 4 and channels.dtype.kind == "f" and 0 < channels[3] <= 1
    if has_share_of_alpha and not is_share:
        raise ValueError(f"{name} mixes channels from 0 to 255 with an alpha from 0 to 1")
    return channels.astype(float) if is_share else channels / 255


def path(name: str, value: Any) -> Path:
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return Path(value)


def save(target: Path, data: bytes) -> None:
    """Writes a file whole or not at all, and makes its folder."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        partial.write_bytes(data)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
