"""Turns a STEP file into GLB in millimetres. Its arguments are the two files, and the degrees between facets."""

import json
import math
import re
import struct
import sys
from array import array
from pathlib import Path
from typing import Any

NO_CASCADIO = 77
MM_PER_METRE = 1000.0
# What OpenCASCADE calls a placed part that has no name of its own.
NO_NAME = re.compile(r"(=>.*|NAUO\d*|\d*)")


def in_mm(lengths: list[float]) -> list[float]:
    return [length * MM_PER_METRE for length in lengths]


def scale_meshes(document: dict[str, Any], binary: bytearray) -> None:
    primitives = [primitive for mesh in document["meshes"] for primitive in mesh["primitives"]]
    for index in {primitive["attributes"]["POSITION"] for primitive in primitives}:
        accessor = document["accessors"][index]
        start = document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
        span = slice(start, start + 12 * accessor["count"])
        binary[span] = array("f", in_mm(array("f", binary[span]).tolist())).tobytes()
    for primitive in primitives:
        for face in primitive.get("extensions", {}).get("TM_brep_faces", {}).get("faces", []):
            if face and face.get("type") == "cylinder":
                face["origin"] = in_mm(face["origin"])
                face["radius"] = round(face["radius"] * MM_PER_METRE, 10)


def tidy_nodes(document: dict[str, Any]) -> None:
    for node in document["nodes"]:
        if "translation" in node:
            node["translation"] = in_mm(node["translation"])
        if "matrix" in node:
            node["matrix"][12:15] = in_mm(node["matrix"][12:15])
        if NO_NAME.fullmatch(node.get("name", "")):
            node.pop("name", None)


def main(source: str, target: str, degrees: str) -> None:
    # The package's own start imports trimesh where that is installed, which takes most of a second.
    sys.modules["trimesh"] = None  # type: ignore[assignment]
    try:
        import cascadio
    except ImportError:
        sys.exit(NO_CASCADIO)
    turn = math.radians(float(degrees))
    # OpenCASCADE keeps to its angle inside a face, and to half of it along an edge.
    # Its relative sag is a share of each edge's size.
    cascadio.step_to_glb(source, target, tol_linear=turn / 8, tol_angular=turn, tol_relative=True, include_brep=True)
    glb = Path(target).read_bytes() if Path(target).exists() else b""
    if not glb:
        sys.exit("it is damaged, or holds no shape")

    (text_length,) = struct.unpack_from("<I", glb, 12)
    document = json.loads(glb[20 : 20 + text_length])
    binary = bytearray(glb[28 + text_length :])
    if not document.get("meshes"):
        sys.exit("it holds no surface")
    scale_meshes(document, binary)
    tidy_nodes(document)
    for material in document.get("materials", []):
        # STEP has only colours, and glTF's default would make them all rough metal.
        material.setdefault("pbrMetallicRoughness", {}).update(metallicFactor=0, roughnessFactor=0.5)

    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(binary), b"BIN") + binary
    Path(target).write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


if __name__ == "__main__":
    main(*sys.argv[1:])
