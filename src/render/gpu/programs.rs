//! The ways in which the shaders are used, and what each needs of a pipeline.

use wgpu::{Face, TextureFormat, VertexAttribute, VertexStepMode, vertex_attr_array};

use crate::camera::DepthMode;
use crate::render::frame::SORTED_LAYERS;

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*) };
}
pub const SURFACE_SOURCE: &str = shaders!("common", "layers", "surface");
pub const STROKE_SOURCE: &str = shaders!("common", "layers", "stroke");
pub const RESOLVE_SOURCE: &str = shaders!("common", "layers", "resolve");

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
    Resolve,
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
    pub has_texture: bool,
    pub tests_depth: bool,
    pub writes_depth: bool,
    pub has_depth_bias: bool,
    pub blends: bool,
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
            Program::Resolve => Self {
                constants: vec![("SORTED_LAYERS", SORTED_LAYERS as f64)],
                blends: true,
                ..strip(RESOLVE_SOURCE, "resolve_vertex", "resolve_colour")
            },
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
        let is_listed = blended && pass.has_layers;
        let buffers =
            [Some(INSTANCE), Some(GEOMETRY), painted.then_some(PAINT), pass.writes_maps.then_some(PIECE)];
        Self {
            source: SURFACE_SOURCE,
            vertex_stage: format!("{name}{}_vertex", if pass.writes_maps { "_piece" } else { "" }),
            fragment_stage: format!("{name}_{}", if is_listed { "layer" } else { pass.opaque_stage() }),
            buffers: buffers.into_iter().flatten().collect(),
            constants: constants.map(|(name, value)| (name, f64::from(value))).to_vec(),
            primitive: wgpu::PrimitiveState {
                cull_mode: Some(if side.is_clockwise { Face::Front } else { Face::Back }),
                ..Default::default()
            },
            has_texture: painted,
            tests_depth: true,
            writes_depth: !blended,
            has_depth_bias: side.is_back,
            blends: blended,
            is_invisible: invisible,
        }
    }
}
