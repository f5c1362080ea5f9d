"""Prints what ezdxf finds in a DXF file, as JSON."""

import json
import sys

import ezdxf
import ezdxf.math
import ezdxf.path


def describe(entity):
    kind = entity.dxftype()
    facts = {"type": kind, "layer": entity.dxf.layer}
    if kind in ("CIRCLE", "ARC"):
        facts.update(x=entity.dxf.center.x, y=entity.dxf.center.y, radius=entity.dxf.radius)
    if kind == "ARC":
        facts.update(start=entity.dxf.start_angle, end=entity.dxf.end_angle)
    if kind == "LWPOLYLINE":
        points = ezdxf.path.make_path(entity).flattening(1.0, segments=256)
        facts.update(closed=entity.closed, area=ezdxf.math.area(points))
    if kind == "TEXT":
        facts.update(text=ezdxf.decode_dxf_unicode(entity.plain_text()))
    return facts


document = ezdxf.readfile(sys.argv[1])
audit = document.audit()
found = {
    "faults": [fault.message for fault in audit.errors + audit.fixes],
    "units": document.units,
    "layers": {layer.dxf.name: layer.dxf.linetype for layer in document.layers},
    "entities": [describe(entity) for entity in document.modelspace()],
}
print(json.dumps(found))
