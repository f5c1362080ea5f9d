"""Monge: pictures, depth, masks and drawings of 3D models, in exact projections and with no OpenGL.

    picture = monge.render("part.stl", projection="cabinet", size=(800, 600))

    scene = monge.load("part.stl")
    frame = monge.Renderer().render(scene, scene.fit("isometric"), outputs=("colour", "depth", "ids"))

Every option of the command line is a keyword, with `_` for `-`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._native import VERSION as __version__
from ._notices import MongeWarning

if TYPE_CHECKING:
    from ._camera import Camera
    from ._drawing import Drawing, draw, sheet
    from ._frame import Frame, Visibility
    from ._mesh import Mesh
    from ._picture import Picture
    from ._renderer import Renderer, render, render_all
    from ._reports import Comparison, Difference, compare, diff, explain, info
    from ._scene import Part, Scene, load

__all__ = [
    "Camera",
    "Comparison",
    "Difference",
    "Drawing",
    "Frame",
    "Mesh",
    "MongeWarning",
    "Part",
    "Picture",
    "Renderer",
    "Scene",
    "Visibility",
    "__version__",
    "compare",
    "diff",
    "draw",
    "explain",
    "info",
    "load",
    "render",
    "render_all",
    "sheet",
]

if not TYPE_CHECKING:
    # The command and the pytest plugin start from this package too, and should not wait for NumPy.
    def __getattr__(name: str) -> Any:
        if name in __all__:
            for module in "camera", "drawing", "frame", "picture", "mesh", "renderer", "reports", "scene":
                found = vars(import_module(f"._{module}", __name__))
                globals().update((public, found[public]) for public in __all__ if public in found)
            return globals()[name]
        raise AttributeError(f"module 'monge' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
