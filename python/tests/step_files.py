"""Writes STEP files of solids that are turned about z, whose measures are known in closed form."""

import math


class Writer:
    def __init__(self):
        self.lines = []
        self.application = self.add("APPLICATION_CONTEXT('')")

    def add(self, text):
        self.lines.append(f"#{len(self.lines) + 1}={text};")
        return f"#{len(self.lines)}"

    def point(self, x, y, z):
        return self.add(f"CARTESIAN_POINT('',({x:.9f},{y:.9f},{z:.9f}))")

    def frame(self, z, x=0.0):
        up = self.add("DIRECTION('',(0.,0.,1.))")
        across = self.add("DIRECTION('',(1.,0.,0.))")
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(x, 0, z)},{up},{across})")

    def context(self, prefix):
        length = self.add(f"(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))")
        angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
        units = f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))"
        return self.add(f"(GEOMETRIC_REPRESENTATION_CONTEXT(3){units}REPRESENTATION_CONTEXT('',''))")

    def rim(self, radius, z):
        vertex = self.add(f"VERTEX_POINT('',{self.point(radius, 0, z)})")
        circle = self.add(f"CIRCLE('',{self.frame(z)},{radius:.9f})")
        return self.add(f"EDGE_CURVE('',{vertex},{vertex},{circle},.T.)")

    def bound(self, rim, is_forward):
        edge = self.add(f"ORIENTED_EDGE('',*,*,{rim},{'.T.' if is_forward else '.F.'})")
        loop = self.add(f"EDGE_LOOP('',({edge}))")
        return self.add(f"FACE_BOUND('',{loop},.T.)")

    def face(self, start, end, rims):
        (r0, z0), (r1, z1) = start, end
        if z0 == z1:
            surface, is_outward = f"PLANE('',{self.frame(z0)})", r1 < r0
        elif r0 == r1:
            surface, is_outward = f"CYLINDRICAL_SURFACE('',{self.frame(z0)},{r0:.9f})", z1 > z0
        else:
            slope = math.atan((r1 - r0) / (z1 - z0))
            surface, is_outward = f"CONICAL_SURFACE('',{self.frame(z0)},{r0:.9f},{slope:.12f})", z1 > z0
        bounds = f"{self.bound(rims[0], True)},{self.bound(rims[1], False)}"
        return self.add(f"ADVANCED_FACE('',({bounds}),{self.add(surface)},{'.T.' if is_outward else '.F.'})")

    def turned(self, profile):
        """The profile's radii and heights run anticlockwise. A cone must widen upward."""
        rims = [self.rim(*corner) for corner in profile]
        faces = [self.face(profile[i - 1], profile[i], (rims[i - 1], rims[i])) for i in range(len(profile))]
        shell = self.add(f"CLOSED_SHELL('',({','.join(faces)}))")
        return self.add(f"MANIFOLD_SOLID_BREP('',{shell})")

    def product(self, name, representation):
        field = self.add(f"PRODUCT_CONTEXT('',{self.application},'mechanical')")
        product = self.add(f"PRODUCT('{name}','{name}','',({field}))")
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        context = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{self.application},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{formation},{context})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return definition

    def paint(self, solid, rgb, context):
        style = self.add("COLOUR_RGB('',{:.3f},{:.3f},{:.3f})".format(*rgb))
        for wrapping in (
            "FILL_AREA_STYLE_COLOUR('',{})",
            "FILL_AREA_STYLE('',({}))",
            "SURFACE_STYLE_FILL_AREA({})",
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
            f"STYLED_ITEM('',({{}}),{solid})",
            f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{context})",
        ):
            style = self.add(wrapping.format(style))


def pair_of_bushes(profile, apart, prefix=".MILLI."):
    """An assembly `pair` of two red parts `bush`, along x."""
    step = Writer()
    context = step.context(prefix)
    origin = step.frame(0)
    solid = step.turned(profile)
    step.paint(solid, (1, 0, 0), context)
    part_shape = step.add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({origin},{solid}),{context})")
    places = [step.frame(0), step.frame(0, apart)]
    whole_shape = step.add(f"SHAPE_REPRESENTATION('',({','.join(places)}),{context})")
    part = step.product("bush", part_shape)
    whole = step.product("pair", whole_shape)
    for number, place in enumerate(places, 1):
        usage = step.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{number}','','',{whole},{part},$)")
        shape = step.add(f"PRODUCT_DEFINITION_SHAPE('','',{usage})")
        move = step.add(f"ITEM_DEFINED_TRANSFORMATION('','',{origin},{place})")
        relation = step.add(
            f"(REPRESENTATION_RELATIONSHIP('','',{part_shape},{whole_shape})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move})SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        step.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})")
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    return "\n".join(
        ["ISO-10303-21;", "HEADER;", header, "ENDSEC;", "DATA;", *step.lines, "ENDSEC;", "END-ISO-10303-21;\n"]
    )
