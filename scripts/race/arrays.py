#!/usr/bin/env python3
"""Frames a second of colour and depth arrays, for Monge's Python package and pyrender in turn in one process."""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from peers import Pyrender, centred_mesh, turned

import monge

SIZE = (640, 480)
FOCAL_PX = 600
FRAMES = 40

Draw = Callable[[float], Any]


def with_monge(mesh: Any) -> Draw:
    scene = monge.Scene()
    part = scene.add(monge.Mesh(mesh.vertices, mesh.faces))
    intrinsics = np.array([[FOCAL_PX, 0, (SIZE[0] - 1) / 2], [0, FOCAL_PX, (SIZE[1] - 1) / 2], [0, 0, 1]])
    camera = monge.Camera.opencv(intrinsics, np.diag([1, -1, -1]), [0, 0, 1.2 * mesh.scale], size=SIZE)
    renderer = monge.Renderer()

    def draw(angle: float) -> Any:
        part.pose = turned(angle)
        frame = renderer.render(scene, camera, outputs=("colour", "depth"), samples=4)
        return frame.colour, frame.depth

    return draw


def frames_a_second(draw: Draw) -> float:
    began = time.perf_counter()
    for frame in range(FRAMES):
        draw(math.tau * frame / FRAMES)
    return FRAMES / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    mesh = centred_mesh(given.model)
    mesh.merge_vertices()
    fov = 2 * math.atan(SIZE[1] / 2 / FOCAL_PX)
    draws = [with_monge(mesh), Pyrender(mesh, SIZE, fov).colour_and_depth]
    rounds = [[frames_a_second(draw) for draw in draws] for _ in range(given.runs)]
    own, peer = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    print(f"Monge {own:.1f} frames a second, pyrender {peer:.1f}: {own / peer:.1f} times as many")


if __name__ == "__main__":
    main()
