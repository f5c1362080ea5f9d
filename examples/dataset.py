#!/usr/bin/env python3
"""Makes a small data set for pose estimation: colour, depth, masks and poses of models that are thrown together.

    python examples/dataset.py out assets/bracket.stl examples/flange.stl --frames 20
    python examples/dataset.py out assets/bracket.stl examples/flange.stl --scheduler tcp://HOST:8786

With --scheduler, a Dask cluster draws the frames. Its workers need Monge, and no files.
"""

import argparse
import io
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import monge

SIZE = (320, 240)
K = [[350.0, 0.0, 159.5], [0.0, 350.0, 119.5], [0.0, 0.0, 1.0]]

Files = dict[str, bytes]


def random_pose(random: np.random.Generator, model: monge.Scene, size: float) -> Any:
    """From a model's space to the camera's, which is the world's here."""
    rotation, _ = np.linalg.qr(random.normal(size=(3, 3)))
    rotation *= np.sign(np.linalg.det(rotation))
    place = random.uniform([-0.5, -0.3, 2.0], [0.5, 0.3, 3.0]) * size
    return np.column_stack([rotation, place - rotation @ model.bounds.mean(axis=0)])


def npy(array: Any) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def make_frame(number: int, models: list[monge.Scene]) -> Files:
    """It depends on its arguments alone, so it gives the same bytes wherever and however often it runs."""
    random = np.random.default_rng(number)
    size = max(float(np.linalg.norm(np.ptp(model.bounds, axis=0))) for model in models)
    scene = monge.Scene()
    parts = [scene.add(model, random_pose(random, model, size)) for model in models]
    camera = monge.Camera.opencv(K, size=SIZE)
    frame = monge.Renderer("cpu").render(scene, camera, outputs=("colour", "depth", "ids"))

    files = {f"rgb/{number:06}.png": frame.picture.to_png(), f"depth/{number:06}.npy": npy(frame.depth)}
    labels = []
    for index, part in enumerate(parts):
        seen = frame.visibility(part)
        files[f"mask_visib/{number:06}_{index:06}.png"] = monge.Picture(seen.mask * 255).to_png()
        labels.append(
            {
                "name": part.name,
                "cam_R_m2c": part.pose[:3, :3].ravel().tolist(),
                "cam_t_m2c": part.pose[:3, 3].tolist(),
                "bbox_obj": seen.whole_box,
                "bbox_visib": seen.box,
                "visib_fract": seen.visible_share,
            }
        )
    files[f"labels/{number:06}.json"] = json.dumps({"cam_K": K, "objects": labels}, indent=1).encode()
    return files


def on_cluster(address: str, count: int, models: list[monge.Scene]) -> Iterator[Files]:
    """Where a worker dies, Dask makes its frames again on another."""
    from dask import delayed
    from dask.distributed import Client, as_completed

    with Client(address) as client:
        # A task of its own can be run again, where data that was only scattered would be lost with its worker.
        shared = delayed(models, traverse=False, name="models")
        futures = client.compute([delayed(make_frame)(number, shared) for number in range(count)])
        for _, files in as_completed(futures, with_results=True):
            yield files


def write(folder: Path, frames: Iterable[Files]) -> None:
    for files in frames:
        for name, data in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".tmp").write_bytes(data)
            path.with_suffix(".tmp").replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--frames", type=int, default=10)
    parser.add_argument("--scheduler", metavar="ADDRESS")
    arguments = parser.parse_args()

    models = [monge.load(path) for path in arguments.models]
    if arguments.scheduler:
        write(arguments.folder, on_cluster(arguments.scheduler, arguments.frames, models))
    else:
        write(arguments.folder, (make_frame(number, models) for number in range(arguments.frames)))


if __name__ == "__main__":
    main()
