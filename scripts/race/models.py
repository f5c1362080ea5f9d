"""The large models of the race, made from a small one."""

import shutil
from pathlib import Path

import numpy as np
import trimesh


def copied(source: Path, path: Path) -> None:
    shutil.copyfile(source, path)


def finer(source: Path, path: Path, times: int) -> None:
    """Each time makes four triangles of one."""
    _subdivided(trimesh.load_mesh(source), times).export(path)


def scanned(source: Path, path: Path) -> None:
    """64 times as fine, with noise of a tenth of an edge, and with its triangles in random order."""
    random = np.random.default_rng(0)
    mesh = trimesh.load_mesh(source)
    noise = 0.1 * mesh.edges_unique_length.mean() / 8
    mesh = _subdivided(mesh, 3)
    vertices = random.normal(mesh.vertices, noise)
    faces = mesh.faces[random.permutation(len(mesh.faces))]
    trimesh.Trimesh(vertices, faces, process=False).export(path)


def assembled(_source: Path, path: Path) -> None:
    """5,000 instances of a ring of 1,000 triangles, at random in a cube 18 rings wide."""
    random = np.random.default_rng(0)
    scene = trimesh.Scene()
    scene.geometry["ring"] = trimesh.creation.torus(1, 0.4, major_sections=25, minor_sections=20)
    for number, place in enumerate(random.uniform(-25, 25, (5000, 3))):
        turn = trimesh.transformations.random_rotation_matrix(random.random(3))
        pose = trimesh.transformations.translation_matrix(place) @ turn
        scene.graph.update(f"ring {number}", geometry="ring", matrix=pose)
    scene.export(path)


def _subdivided(mesh: trimesh.Trimesh, times: int) -> trimesh.Trimesh:
    for _ in range(times):
        mesh = mesh.subdivide()
    return mesh
