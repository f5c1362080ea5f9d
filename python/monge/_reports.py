"""What the commands `info`, `explain`, `compare` and `diff` report. The keys are those of their JSON."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._picture import Picture, pixels_of
from ._scene import FILE_OPTIONS, as_scene


class _Verdict(dict[str, Any]):
    """A dict whose keys are also attributes. It is true where the two things are equal."""

    def __init__(self, text: str, picture: NDArray[np.uint8] | None) -> None:
        super().__init__(json.loads(text))
        self.picture = None if picture is None else Picture._own(picture)

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(key)
        return self[key]

    def __bool__(self) -> bool:
        return bool(self["equal"])

    def _repr_png_(self) -> bytes | None:
        return None if self.picture is None else self.picture.to_png()


class Comparison(_Verdict):
    """Of two pictures: `equal`, `cause`, `message` and more. `picture` shows where they differ, if they have one size."""


class Difference(_Verdict):
    """Of two models: `equal`, `largest_distance`, `parts` and more. `picture` shows the change, if it was asked for."""


def info(model: Any, *, holes: bool = False, **options: Any) -> dict[str, Any]:
    """A model's counts, measures and parts; with `section` that one's area, and with `holes` its holes."""
    scene = as_scene(model, options)._native.arranged(_checks.options(options))
    return dict(json.loads(scene.info(bool(holes))))


def explain(model: Any = None, **options: Any) -> Any:
    """A camera's matrices, with each `point` followed to its pixel; for several projections, a list of such dicts."""
    scene = None if model is None else as_scene(model, options)._native
    explanations = json.loads(_native.explain(scene, _checks.options(options)))
    return explanations[0] if len(explanations) == 1 else explanations


def compare(expected: Any, actual: Any, **options: Any) -> Comparison:
    """Holds two pictures against each other: images, arrays from any renderer, or the paths of PNG files.

    The options are `tolerance`, `max_outliers` and `max_patch`.
    """
    pictures = pixels_of("expected", expected), pixels_of("actual", actual)
    return Comparison(*_native.compare(*pictures, _checks.options(options)))


def diff(old: Any, new: Any, *, picture: bool = False, **options: Any) -> Difference:
    """Says what changed between two models, with the options of `monge diff`."""
    scenes = [as_scene(model, {**options})._native for model in (old, new)]
    others = {key: value for key, value in options.items() if key not in FILE_OPTIONS}
    return Difference(*scenes[0].diff(scenes[1], _checks.options(others), bool(picture)))
