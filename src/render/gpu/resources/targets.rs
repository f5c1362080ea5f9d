//! A pool of the textures that passes draw into, and of the storage buffers that they fill.

use foldhash::HashMap;
use wgpu::{Buffer, BufferUsages, TextureFormat};

use crate::render::gpu::device::{Context, TextureSpec, view_of};

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

/// Past this, targets go as soon as a few frames have not used them.
const MAX_IDLE_BYTES: u64 = 128 << 20;
const MIN_KEPT_FRAMES: u64 = 3;
const MAX_KEPT_FRAMES: u64 = 64;

#[derive(Clone)]
pub struct Target {
    pub spec: TextureSpec,
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

#[derive(Default)]
pub struct Targets {
    /// Each with the last frame that used it, the most recent at the end.
    textures: Vec<(Target, u64)>,
    /// By label, each with the last frame that used it.
    storage: HashMap<&'static str, (Buffer, u64)>,
    frame: u64,
}

impl Targets {
    /// Targets that a frame needs side by side must differ in their labels.
    pub fn get(&mut self, context: &Context, spec: TextureSpec) -> Target {
        let target = match self.textures.iter().position(|(target, _)| target.spec == spec) {
            Some(index) => self.textures.remove(index).0,
            None => {
                let texture = context.texture(spec);
                Target { spec, view: view_of(&texture, spec.label), texture }
            }
        };
        self.textures.push((target.clone(), self.frame));
        target
    }

    /// A storage buffer of at least this size.
    pub fn storage(&mut self, context: &Context, label: &'static str, size: u64) -> Buffer {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let known =
            self.storage.remove(label).map(|(buffer, _)| buffer).filter(|buffer| buffer.size() >= size);
        let buffer = known.unwrap_or_else(|| context.empty_buffer(label, usage, size));
        self.storage.insert(label, (buffer.clone(), self.frame));
        buffer
    }

    /// Says whether it has freed any.
    pub fn begin_frame(&mut self) -> bool {
        self.frame += 1;
        let mut bytes = 0;
        let is_kept = |(target, last_used): &&(Target, u64)| {
            let TextureSpec { size, format, samples, .. } = target.spec;
            bytes += size.area() as u64 * u64::from(samples * format.block_copy_size(None).unwrap_or(4));
            self.frame - last_used <= if bytes > MAX_IDLE_BYTES { MIN_KEPT_FRAMES } else { MAX_KEPT_FRAMES }
        };
        let freed = self.textures.len() - self.textures.iter().rev().take_while(is_kept).count();
        self.textures.drain(..freed);
        let buffer_count = self.storage.len();
        self.storage.retain(|_, (_, last_used)| self.frame - *last_used <= MAX_KEPT_FRAMES);
        freed > 0 || self.storage.len() < buffer_count
    }
}
