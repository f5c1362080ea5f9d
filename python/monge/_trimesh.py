"""trimesh's objects, known by their attributes so that it need not be installed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ._mesh import Mesh


def is_scene(thing: Any) -> bool:
    return hasattr(thing, "graph") and hasattr(thing, "geometry")


def is_geometry(thing: Any) -> bool:
    return hasattr(thing, "vertices")


def placed_meshes(scene: Any) -> Iterator[tuple[str, Mesh, Any]]:
    """Each node's name, mesh and pose. Nodes that share a geometry share its mesh."""
    meshes: dict[str, Mesh] = {}
    for node in scene.graph.nodes_geometry:
        pose, key = scene.graph[node]
        if key not in meshes:
            meshes[key] = to_mesh(scene.geometry[key])
        yield str(node), meshes[key], pose


def to_mesh(geometry: Any) -> Mesh:
    """Of a mesh, a point cloud or a path."""
    vertices = np.asarray(geometry.vertices)
    if hasattr(geometry, "faces"):
        return Mesh(vertices, geometry.faces, **_looks(getattr(geometry, "visual", None)))
    if hasattr(geometry, "entities"):
        in_space = np.pad(vertices, [(0, 0), (0, 3 - vertices.shape[1])])
        return Mesh(in_space, lines=geometry.vertex_nodes)
    colours = np.asarray(getattr(geometry, "colors", []))
    return Mesh(vertices, colours=colours if len(colours) == len(vertices) else None)


def _looks(visual: Any) -> dict[str, Any]:
    kind = getattr(visual, "kind", None)
    if kind == "vertex":
        return {"colours": visual.vertex_colors}
    if kind == "face":
        return {"face_colours": visual.face_colors}
    if kind != "texture":
        return {}

    material = visual.material
    if hasattr(material, "baseColorFactor"):
        looks = _of_gltf(material)
        image = material.baseColorTexture
        mode = "RGB" if material.alphaMode in (None, "OPAQUE") else "RGBA"
    else:
        image = getattr(material, "image", None)
        # trimesh makes up a grey where a textured material has no colour.
        looks = {"colour": material.main_color} if image is None else {}
        mode = "RGBA"
    if image is not None and visual.uv is not None:
        # trimesh counts v from the bottom of the picture.
        looks.update(texture=np.asarray(image.convert(mode)), uvs=np.asarray(visual.uv)[:, :2] * [1, -1] + [0, 1])
    return looks


def _of_gltf(material: Any) -> dict[str, Any]:
    """Its colour is linear."""
    factor = np.ones(4) if material.baseColorFactor is None else np.asarray(material.baseColorFactor) / 255
    encoded = np.where(factor <= 0.0031308, 12.92 * factor, 1.055 * factor ** (1 / 2.4) - 0.055).clip(0, 1)
    encoded[3] = factor[3] if material.alphaMode == "BLEND" else 1
    # Without the texture that it multiplies, a factor says little.
    if material.metallicRoughnessTexture is not None:
        return {"colour": encoded}
    return {"colour": encoded, "metallic": material.metallicFactor, "roughness": material.roughnessFactor}
