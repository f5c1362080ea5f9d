//! The ways in which the shaders are used, and what each needs of a pipeline.

use wgpu::{
    BlendComponent, BlendFactor, BlendState, Face, TextureFormat, VertexAttribute, VertexStepMode,
    vertex_attr_array,
};

use crate::camera::DepthMode;
use crate::render::frame::SORTED_LAYERS;

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*) };
}
pub const SURFACE_SOURCE: &str = shaders!("view", "layers", "surface");
pub const DETAILED_SOURCE: &str = shaders!(
    "view",
    "layers",
    "surface",
    "lighting",
    "environment",
    "occlusion",
    "finish",
    "reflection",
    "detailed"
);
pub const BACKDROP_SOURCE: &str = shaders!("view", "lighting", "environment", "background");
pub const STROKE_SOURCE: &str = shaders!("view", "layers", "lines");
pub const RESOLVE_SOURCE: &str = shaders!("view", "layers", "resolve");

/// What each of those needs in front of it on an API.
pub fn prelude(api: wgpu::Backend) -> &'static str {
    if api == wgpu::Backend::Gl { shaders!("covering_by_sample") } else { shaders!("covering_by_mask") }
}

/// What all pipelines of one frame have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PassKind {
    pub writes_maps: bool,
    pub samples: u32,
    pub depth_mode: DepthMode,
    /// Translucent triangles are gathered in lists, and sorted.
    pub has_layers: bool,
    /// The tables of the light are bound.
    pub has_lighting: bool,
}

impl PassKind {
    pub fn format(self) -> TextureFormat {
        if self.writes_maps { TextureFormat::Rgba32Uint } else { TextureFormat::Rgba8UnormSrgb }
    }

    /// The end of the name of the fragment stage for what hides other things.
    fn opaque_stage(self) -> &'static str {
        match (self.writes_maps, self.has_layers) {
            (true, _) => "maps",
            (false, true) => "occluder",
            (false, false) => "colour",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Program {
    Surface(SurfaceOptions, Side),
    /// Lines over everything.
    Stroke,
    Point,
    /// Lines that the shader chooses among a mesh's edges, behind whatever is nearer.
    Edge,
    /// Blends the sorted layers.
    Resolve(Resolve),
    Backdrop,
}

/// Layers take one step, or where glass may be tinted the other three.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Resolve {
    Over,
    Filter,
    Tint,
    Add,
}

impl Resolve {
    fn stage_and_blend(self) -> (&'static str, BlendState) {
        use BlendFactor::{One, OneMinusDstAlpha, Src, Zero};
        let sum = |src_factor, dst_factor| BlendComponent {
            src_factor,
            dst_factor,
            operation: wgpu::BlendOperation::Add,
        };
        match self {
            Self::Over => ("resolve_colour", BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            Self::Filter => ("resolve_filter", BlendState { color: sum(Zero, Src), alpha: sum(Zero, One) }),
            Self::Tint => {
                ("resolve_tint", BlendState { color: sum(OneMinusDstAlpha, One), alpha: sum(Zero, One) })
            }
            Self::Add => ("resolve_colour", BlendState { color: sum(One, One), alpha: BlendComponent::OVER }),
        }
    }
}

/// The constants of the same names in surface.wgsl, and which of its entry points to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SurfaceOptions {
    pub painted: bool,
    pub lit: bool,
    pub show_normals: bool,
    pub textured: bool,
    pub nearest: bool,
    pub emission_textured: bool,
    pub emission_nearest: bool,
    pub masked: bool,
    pub blended: bool,
    pub observed: bool,
    /// It only hides lines.
    pub invisible: bool,
    pub detail: Option<DetailOptions>,
}

/// The same for detailed.wgsl, and the shaders that it calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct DetailOptions {
    pub physical: bool,
    pub occluded: bool,
    pub has_coat: bool,
    pub has_sheen: bool,
    pub has_transmission: bool,
    pub has_lamps: bool,
    pub maps: u16,
    pub nearest_maps: u16,
    pub packed_maps: u16,
}

impl DetailOptions {
    fn constants(self) -> [(&'static str, f64); 9] {
        [
            ("PHYSICAL", self.physical.into()),
            ("OCCLUDED", self.occluded.into()),
            ("HAS_COAT", self.has_coat.into()),
            ("HAS_SHEEN", self.has_sheen.into()),
            ("HAS_TRANSMISSION", self.has_transmission.into()),
            ("HAS_LAMPS", self.has_lamps.into()),
            ("MAPS", self.maps.into()),
            ("NEAREST_MAPS", self.nearest_maps.into()),
            ("PACKED_MAPS", self.packed_maps.into()),
        ]
    }
}

/// Faces are drawn one side at a time, since those that are turned away get a depth bias.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Side {
    pub is_clockwise: bool,
    pub is_back: bool,
}

pub type BufferLayout = (VertexStepMode, &'static [VertexAttribute]);

const INSTANCE: BufferLayout = (
    VertexStepMode::Instance,
    &vertex_attr_array![2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x3, 6 => Float32x3, 7 => Float32x3, 10 => Uint32],
);
const GEOMETRY: BufferLayout = (VertexStepMode::Vertex, &vertex_attr_array![0 => Float32x3, 1 => Float32x3]);
const PAINT: BufferLayout = (VertexStepMode::Vertex, &vertex_attr_array![8 => Float32x4, 9 => Float32x4]);
const MAPPING: BufferLayout = (VertexStepMode::Vertex, &vertex_attr_array![12 => Float32x4, 13 => Float32x4]);
const PIECE: BufferLayout = (VertexStepMode::Vertex, &vertex_attr_array![11 => Uint32]);
const SEGMENT: BufferLayout = (
    VertexStepMode::Instance,
    &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Float32, 4 => Uint32],
);
const EDGE: BufferLayout = (
    VertexStepMode::Instance,
    &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 5 => Snorm16x4, 6 => Snorm16x4],
);

/// Where programs differ.
#[derive(Default)]
pub struct Recipe {
    pub source: &'static str,
    pub vertex_stage: String,
    pub fragment_stage: String,
    pub buffers: Vec<BufferLayout>,
    pub constants: Vec<(&'static str, f64)>,
    pub primitive: wgpu::PrimitiveState,
    /// How many bind groups it has after the frame's: for two textures, and then for a physical material.
    pub more_groups: usize,
    pub tests_depth: bool,
    pub writes_depth: bool,
    pub has_depth_bias: bool,
    pub blend: Option<BlendState>,
    pub is_invisible: bool,
}

impl Recipe {
    pub fn new(pass: PassKind, program: Program) -> Self {
        let strip = |source, vertex_stage: &str, fragment_stage: &str| Self {
            source,
            vertex_stage: vertex_stage.to_owned(),
            fragment_stage: fragment_stage.to_owned(),
            primitive: wgpu::PrimitiveState {
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                ..Default::default()
            },
            ..Self::default()
        };
        match program {
            Program::Surface(options, side) => Self::surface(pass, options, side),
            Program::Stroke => {
                Self { buffers: vec![SEGMENT], ..strip(STROKE_SOURCE, "stroke_vertex", "stroke_colour") }
            }
            Program::Point => Self {
                buffers: vec![SEGMENT],
                tests_depth: true,
                writes_depth: true,
                ..strip(STROKE_SOURCE, "stroke_vertex", &format!("stroke_{}", pass.opaque_stage()))
            },
            Program::Edge => Self {
                buffers: vec![EDGE],
                tests_depth: true,
                ..strip(STROKE_SOURCE, "edge_vertex", "stroke_colour")
            },
            Program::Resolve(step) => {
                let (stage, blend) = step.stage_and_blend();
                Self {
                    constants: vec![("SORTED_LAYERS", SORTED_LAYERS as f64)],
                    blend: Some(blend),
                    ..strip(RESOLVE_SOURCE, "screen_vertex", stage)
                }
            }
            Program::Backdrop => {
                Self { more_groups: 1, ..strip(BACKDROP_SOURCE, "screen_vertex", "backdrop_colour") }
            }
        }
    }

    fn surface(pass: PassKind, options: SurfaceOptions, side: Side) -> Self {
        let SurfaceOptions {
            painted,
            lit,
            show_normals,
            textured,
            nearest,
            emission_textured,
            emission_nearest,
            masked,
            blended,
            observed,
            invisible,
            detail,
        } = options;
        let constants = [
            ("LIT", lit),
            ("SHOW_NORMALS", show_normals),
            ("TEXTURED", textured),
            ("NEAREST", nearest),
            ("EMISSION_TEXTURED", emission_textured),
            ("EMISSION_NEAREST", emission_nearest),
            ("MASKED", masked),
            ("BLENDED", blended),
            ("OBSERVED", observed),
        ];
        let name = if painted { "painted" } else { "plain" };
        let is_mapped = detail.is_some_and(|detail| detail.maps != 0);
        let varyings = match detail {
            Some(_) if is_mapped => "_mapped",
            Some(_) => "_detailed",
            None if pass.writes_maps => "_piece",
            None => "",
        };
        let family = if detail.is_some() { "detailed" } else { name };
        let role = if blended && pass.has_layers { "layer" } else { pass.opaque_stage() };
        let buffers = [
            Some(INSTANCE),
            Some(GEOMETRY),
            painted.then_some(PAINT),
            is_mapped.then_some(MAPPING),
            pass.writes_maps.then_some(PIECE),
        ];
        let constants = constants.map(|(name, value)| (name, f64::from(value))).into_iter();
        Self {
            source: if detail.is_some() { DETAILED_SOURCE } else { SURFACE_SOURCE },
            vertex_stage: format!("{name}{varyings}_vertex"),
            fragment_stage: format!("{family}_{role}"),
            buffers: buffers.into_iter().flatten().collect(),
            constants: constants.chain(detail.into_iter().flat_map(DetailOptions::constants)).collect(),
            primitive: wgpu::PrimitiveState {
                cull_mode: Some(if side.is_clockwise { Face::Front } else { Face::Back }),
                ..Default::default()
            },
            more_groups: if detail.is_some() { 3 } else { 2 * usize::from(painted) },
            tests_depth: true,
            writes_depth: !blended,
            has_depth_bias: side.is_back,
            blend: blended.then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            is_invisible: invisible,
        }
    }
}
