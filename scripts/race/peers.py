"""Draws a turntable with another renderer's Python package, and saves it as PNG files. run.py starts this."""

import argparse
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Size = tuple[int, int]


def centred_mesh(model: Path) -> Any:
    import trimesh

    mesh = trimesh.load_mesh(model, process=False)
    return mesh.apply_translation(-mesh.bounding_box.centroid)


def turned(angle: float) -> list[list[float]]:
    cos, sin = math.cos(angle), math.sin(angle)
    return [[cos, 0, sin, 0], [0, 1, 0, 0], [-sin, 0, cos, 0], [0, 0, 0, 1]]


class Pyrender:
    """A mesh before a camera with a vertical field of view. It always takes four samples."""

    def __init__(self, mesh: Any, size: Size, fov: float) -> None:
        os.environ["PYOPENGL_PLATFORM"] = "egl"
        import numpy as np
        import pyrender

        eye = np.eye(4)
        eye[2, 3] = 1.2 * mesh.scale
        self.scene = pyrender.Scene()
        self.scene.add(pyrender.PerspectiveCamera(fov, znear=0.1 * mesh.scale, zfar=3 * mesh.scale), pose=eye)
        self.scene.add(pyrender.DirectionalLight(intensity=3), pose=eye)
        self.node = self.scene.add(pyrender.Mesh.from_trimesh(mesh))
        self.renderer = pyrender.OffscreenRenderer(*size)

    def colour_and_depth(self, angle: float) -> Any:
        self.scene.set_pose(self.node, turned(angle))
        return self.renderer.render(self.scene)


def pyrender_frames(model: Path, size: Size, angles: list[float]) -> Iterator[Any]:
    stage = Pyrender(centred_mesh(model), size, math.pi / 4)
    return (stage.colour_and_depth(angle)[0] for angle in angles)


def pygfx_frames(model: Path, size: Size, angles: list[float]) -> Iterator[Any]:
    import pygfx
    import rendercanvas.offscreen

    mesh = centred_mesh(model)
    geometry = pygfx.Geometry(positions=mesh.vertices.astype("float32"), indices=mesh.faces.astype("int32"))
    solid = pygfx.Mesh(geometry, pygfx.MeshPhongMaterial())
    camera = pygfx.PerspectiveCamera(45).add(pygfx.DirectionalLight())
    camera.show_object(solid)
    scene = pygfx.Scene().add(solid, camera, pygfx.AmbientLight())
    canvas = rendercanvas.offscreen.RenderCanvas(size=size)
    renderer = pygfx.WgpuRenderer(canvas, pixel_ratio=1, ppaa="none")
    canvas.request_draw(lambda: renderer.render(scene, camera))
    for angle in angles:
        solid.local.euler_y = angle
        yield canvas.draw()


def save_with_f3d(model: Path, size: Size, paths: list[Path], environment: Path | None) -> None:
    import f3d

    engine = f3d.Engine.create_egl()
    engine.window.size = size
    if environment:
        # It keeps the filtered environment from the run before, as it would for a user.
        engine.cache_path = str(paths[0].parent.with_name("f3d-cache"))
        engine.options["render.hdri.file"] = str(environment)
        engine.options["render.hdri.ambient"] = True
        engine.options["render.effect.tone_mapping"] = True
    engine.scene.add(str(model))
    for path in paths:
        engine.window.render_to_image().save(str(path))
        engine.window.camera.azimuth(360 / len(paths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["f3d", "pyrender", "pygfx"])
    parser.add_argument("model", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", type=int, nargs=2, required=True)
    parser.add_argument("--frames", type=int, default=1)
    parser.add_argument("--environment", type=Path)
    given = parser.parse_args()
    size = (given.size[0], given.size[1])
    paths = [given.folder / f"{frame}.png" for frame in range(given.frames)]
    if given.peer == "f3d":
        return save_with_f3d(given.model, size, paths, given.environment)

    import PIL.Image

    angles = [math.tau * frame / given.frames for frame in range(given.frames)]
    frames = pyrender_frames if given.peer == "pyrender" else pygfx_frames
    for pixels, path in zip(frames(given.model, size, angles), paths, strict=True):
        PIL.Image.fromarray(pixels).save(path, compress_level=1)


if __name__ == "__main__":
    main()
