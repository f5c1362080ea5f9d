#!/usr/bin/env python3
"""Writes examples/armillary.glb: an armillary sphere, in which every part is turned on a lathe."""

import json
import math
import struct
from pathlib import Path
from typing import Any

Point = tuple[float, float]
Json = dict[str, Any]

MATERIALS: dict[str, tuple[list[float], float, float, float]] = {
    # Colour, metal, roughness and clear coat.
    "brass": ([0.93, 0.7, 0.3], 1, 0.22, 0),
    "copper": ([0.95, 0.52, 0.36], 1, 0.34, 0),
    "steel": ([0.78, 0.8, 0.84], 1, 0.1, 0),
    "enamel": ([0.015, 0.1, 0.5], 0, 0.5, 1),
    "lacquer": ([0.28, 0.025, 0.02], 0, 0.6, 1),
}


def arc(centre: Point, radius: float, start: float, end: float, steps: int) -> list[Point]:
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def band(inner: float, outer: float, half_height: float) -> list[Point]:
    """A ring's profile: a rectangle with round corners."""
    radius = 0.007
    x = [outer - radius, inner + radius]
    y = half_height - radius
    centres = [(x[0], -y), (x[0], y), (x[1], y), (x[1], -y)]
    outline = [
        point for turn, centre in enumerate(centres) for point in arc(centre, radius, 90 * turn - 90, 90 * turn, 2)
    ]
    return outline + outline[:1]


def turn(axis: int, degrees: float) -> list[float]:
    half = math.radians(degrees) / 2
    return [math.sin(half) * (index == axis) for index in range(3)] + [math.cos(half)]


class Document:
    def __init__(self) -> None:
        self.binary = b""
        self.lists: dict[str, list[Json]] = {key: [] for key in ("bufferViews", "accessors", "meshes", "nodes")}

    def add(self, key: str, item: Json) -> int:
        self.lists[key].append(item)
        return len(self.lists[key]) - 1

    def accessor(self, data: bytes, fields: Json) -> int:
        view = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)})
        self.binary += data
        return self.add("accessors", {"bufferView": view, **fields})

    def vectors(self, vectors: list[list[float]]) -> int:
        data = b"".join(struct.pack("<3f", *vector) for vector in vectors)
        columns = list(zip(*struct.iter_unpack("<3f", data)))
        bounds = {"min": list(map(min, columns)), "max": list(map(max, columns))}
        return self.accessor(data, {"componentType": 5126, "type": "VEC3", "count": len(vectors), **bounds})

    def lathe(self, profile: list[Point], material: str, sides: int) -> int:
        """A mesh from a profile of radius and height, which has the solid on its left."""
        positions = []
        normals = []
        for index, (radius, height) in enumerate(profile):
            before = profile[max(index - 1, 0)]
            after = profile[min(index + 1, len(profile) - 1)]
            # Weighted by length, so that a flat stretch stays flat.
            outward = math.atan2(before[0] - after[0], after[1] - before[1])
            for x, z in arc((0, 0), 1, 0, 360, sides)[:-1]:
                positions.append([radius * x, height, radius * z])
                normals.append([math.cos(outward) * x, math.sin(outward), math.cos(outward) * z])
        indices = []
        for first in range(len(positions) - sides):
            beside = first - first % sides + (first + 1) % sides
            indices += [first, first + sides, beside + sides, first, beside + sides, beside]
        fields = {"componentType": 5123, "type": "SCALAR", "count": len(indices)}
        primitive = {
            "attributes": {"POSITION": self.vectors(positions), "NORMAL": self.vectors(normals)},
            "indices": self.accessor(struct.pack(f"<{len(indices)}H", *indices), fields),
            "material": list(MATERIALS).index(material),
        }
        return self.add("meshes", {"primitives": [primitive]})

    def node(self, name: str, **fields: Any) -> int:
        return self.add("nodes", {"name": name, **fields})

    def to_glb(self, root: int) -> bytes:
        materials = [
            {
                "name": name,
                "pbrMetallicRoughness": {
                    "baseColorFactor": [*rgb, 1],
                    "metallicFactor": metal,
                    "roughnessFactor": rough,
                },
                "extensions": {"KHR_materials_clearcoat": {"clearcoatFactor": coat, "clearcoatRoughnessFactor": 0.05}},
            }
            for name, (rgb, metal, rough, coat) in MATERIALS.items()
        ]
        document = {
            "asset": {"version": "2.0"},
            "extensionsUsed": ["KHR_materials_clearcoat"],
            "scenes": [{"nodes": [root]}],
            "materials": materials,
            "buffers": [{"byteLength": len(self.binary)}],
            **self.lists,
        }
        text = json.dumps(document, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.binary), b"BIN") + self.binary
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def main() -> None:
    model = Document()
    ring = model.lathe(band(0.93, 1.0, 0.028), "brass", 96)
    ball = arc((0, 0), 1, -90, 90, 24)
    bead = model.lathe(arc((0, 0), 1, -90, 90, 12), "steel", 24)
    rod = [(0.0, -1.1), (0.016, -1.1), (0.018, -1.09), (0.018, 1.09), (0.016, 1.1), (0.0, 1.1)]
    sphere = [
        model.node("globe", mesh=model.lathe(ball, "enamel", 48), scale=[0.42] * 3),
        model.node("axis", mesh=model.lathe(rod, "steel", 16)),
        model.node("pole", mesh=bead, scale=[0.055] * 3, translation=[0, 1.12, 0]),
        model.node("equator", mesh=ring, scale=[0.9] * 3),
        model.node("colure", mesh=ring, scale=[0.9] * 3, rotation=turn(2, 90)),
        model.node("ecliptic", mesh=model.lathe(band(0.8, 0.835, 0.075), "copper", 96), rotation=turn(2, 23.4)),
        model.node("moon", mesh=bead, scale=[0.1] * 3, translation=[0, 0, 0.62]),
        model.node("arm", mesh=model.lathe(rod, "brass", 16), scale=[0.7, 0.76, 0.7], rotation=turn(0, 90)),
    ]
    plinth = [
        (0.0, -1.62),
        *arc((0.74, -1.56), 0.06, -90, 90, 6),
        (0.66, -1.5),
        *arc((0.6, -1.49), 0.05, 0, 90, 4),
        (0.0, -1.44),
    ]
    stem = [
        (0.0, -1.44),
        (0.33, -1.44),
        (0.34, -1.44),
        *arc((0.32, -1.42), 0.02, 0, 90, 3),
        *arc((0.3, -1.16), 0.24, 270, 180, 8),
        *arc((0, -1.08), 0.1, -50, 70, 8),
        (0.0, -0.96),
    ]
    parts = [
        model.node("plinth", mesh=model.lathe(plinth, "lacquer", 72)),
        model.node("stem", mesh=model.lathe(stem, "brass", 48)),
        model.node("meridian", mesh=ring, rotation=turn(0, 90)),
        model.node("sphere", children=sphere, rotation=turn(2, -35)),
    ]
    root = model.node("armillary", children=parts, scale=[0.12] * 3)
    (Path(__file__).parent.parent / "examples/armillary.glb").write_bytes(model.to_glb(root))


if __name__ == "__main__":
    main()
