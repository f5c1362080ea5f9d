"""From scenes to frames and pictures."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from . import _checks, _native
from ._camera import Camera
from ._frame import OUTPUTS, Frame
from ._picture import Picture
from ._scene import Scene, as_scene

# What `render` leaves to the options themselves, since these imply a style.
_IMPLYING_A_STYLE = ("style", "environment", "environment_rotation", "exposure", "tone_map")
_VALUES_IMPLYING_A_STYLE = {"hidden": "dashed", "background": "environment"}


class Renderer:
    """Draws frames. Keep one for many: it holds the device, the uploaded meshes and the environment.

    `auto` takes a hardware adapter, and otherwise the CPU, which needs no driver or display. The others are `cpu`,
    `gpu`, `vulkan`, `metal`, `dx12` and `gl`.
    """

    def __init__(self, backend: str = "auto") -> None:
        self._asked = backend
        self._native = _native.Renderer(_checks.options({"backend": backend}))

    @property
    def backend(self) -> str:
        """The one in use; never `auto` or `gpu`."""
        return self._native.backend

    def render(
        self, scene: Scene, camera: Camera | None = None, outputs: Iterable[str] | str = ("colour",), **options: Any
    ) -> Frame:
        """Draws any of "colour", "depth", "ids" and "normals". With no camera, the options choose and fit one."""
        if not isinstance(scene, Scene):
            raise TypeError(f"scene must be a monge.Scene, not {type(scene).__name__}; monge.load makes one")
        return self._render(scene._native, camera, outputs, options)

    def _render(
        self, scene: _native.Scene, camera: Any, outputs: Iterable[str] | str, options: dict[str, Any]
    ) -> Frame:
        if isinstance(camera, _checks.PATH_TYPES):
            options = {**options, "camera": camera}
            camera = None
        if camera is not None and not isinstance(camera, Camera):
            raise TypeError(f"camera must be a monge.Camera or a camera file's path, not {type(camera).__name__}")
        native = None if camera is None else camera._native
        arrays, shown, used, dpi = self._native.render(scene, native, _checks.options(options), _wanted(outputs))
        return Frame(arrays, shown, camera or Camera._of(used), dpi)

    def __reduce__(self) -> tuple[type["Renderer"], tuple[str]]:
        return Renderer, (self._asked,)

    def __repr__(self) -> str:
        return f"<monge.Renderer on {self._native.description}>"


def _wanted(outputs: Iterable[str] | str) -> list[bool]:
    if not isinstance(outputs, Iterable):
        raise TypeError(f"outputs must be names, not {type(outputs).__name__}")
    names = ["colour" if name == "color" else name for name in ([outputs] if isinstance(outputs, str) else outputs)]
    if not names or not all(name in OUTPUTS for name in names):
        raise ValueError(f"outputs must be some of {', '.join(OUTPUTS)}, not {names}")
    return [name in names for name in OUTPUTS]


_shared_renderer = cache(Renderer)


def _with_default_style(options: dict[str, Any]) -> dict[str, Any]:
    given = _checks.british(options)
    has_implying_value = any(str(given.get(key)) == value for key, value in _VALUES_IMPLYING_A_STYLE.items())
    is_implied = has_implying_value or any(key in given for key in _IMPLYING_A_STYLE)
    return given if is_implied else {**given, "style": "auto"}


def render(
    model: Any, *, camera: Camera | _checks.PathLike | None = None, backend: str = "auto", **options: Any
) -> Picture:
    """A picture of anything that `load` takes, with the options of `monge render`. The default style is `auto`."""
    scene = as_scene(model, options)
    return _shared_renderer(backend)._render(scene._native, camera, "colour", _with_default_style(options)).picture


def render_all(model: Any, *, backend: str = "auto", **options: Any) -> Iterator[Picture]:
    """The same for several pictures: of a list of projections, of a `turntable` or of an animation's `frames`."""
    scene = as_scene(model, options)
    options = _with_default_style(options)
    shots = scene._native.shots(_checks.options(options))
    looks = {key: value for key, value in options.items() if key.replace("_", "-") in _native.picture_options()}
    renderer = _shared_renderer(backend)
    return (renderer._render(shown, Camera._of(camera), "colour", looks).picture for camera, shown in shots)
