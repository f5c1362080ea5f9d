//! What every reader needs: the model's bytes, the files that it refers to, and a place for warnings.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::error::{Fault, fail};
use super::options::{BackFaces, LoadOptions};
use super::{image, limits, references};
use crate::scene::{Counts, Material, Mesh, MeshBuilder, Salvaged, Texture};
use crate::wording;

/// More warnings than this would bury the first ones.
const MOST_WARNINGS: usize = 50;

/// The model, and the files beside it, for a model that is not on disk.
pub type InMemory<'a> = &'a [(&'a str, &'a [u8])];

pub struct Context<'a> {
    pub path: &'a Path,
    pub length: u64,
    pub warnings: Vec<String>,
    /// Every file that was read, the model first.
    pub files: Vec<PathBuf>,
    pub options: LoadOptions,
    /// A CAD program has made the mesh, so its normals are exact.
    pub is_from_cad: bool,
    in_memory: InMemory<'a>,
    /// What is read in place of the file, once that has been unpacked or converted.
    replacement: Option<Shared>,
    confine: Option<PathBuf>,
    bytes_read: &'a AtomicU64,
    dropped: Counts,
    motion_entries: u64,
}

#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

struct Counted<'a, R>(R, &'a AtomicU64);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

impl<'a> Context<'a> {
    pub fn new(path: &'a Path, in_memory: InMemory<'a>, options: &'a LoadOptions) -> Result<Self, Fault> {
        let confine = options.confine.as_ref().map(|folder| {
            fs::canonicalize(folder)
                .map_err(|error| Fault::new(format!("cannot be confined to {}: {error}", folder.display())))
        });
        let confine = confine.transpose()?;
        let mut context = Self {
            path,
            length: 0,
            warnings: Vec::new(),
            files: Vec::new(),
            options: options.clone(),
            is_from_cad: false,
            replacement: None,
            in_memory,
            confine,
            bytes_read: &options.bytes_read,
            dropped: Counts::default(),
            motion_entries: 0,
        };
        context.length = match in_memory.first() {
            Some((_, bytes)) => bytes.len() as u64,
            None => context.admit(path)?,
        };
        Ok(context)
    }

    pub fn replace_bytes(&mut self, bytes: Vec<u8>) {
        self.length = bytes.len() as u64;
        self.replacement = Some(Shared(Arc::new(bytes)));
    }

    /// Whether the model's bytes are those of the file at its path.
    pub fn is_on_disk(&self) -> bool {
        self.in_memory.is_empty() && self.replacement.is_none()
    }

    /// The model's own bytes, from the start.
    pub fn open(&self) -> io::Result<Box<dyn Read + Send + 'a>> {
        self.bytes_read.store(0, Ordering::Relaxed);
        if let Some(bytes) = &self.replacement {
            return Ok(Box::new(io::Cursor::new(bytes.clone())));
        }
        Ok(match self.in_memory.first() {
            Some(&(_, bytes)) => Box::new(bytes),
            None => Box::new(Counted(File::open(self.path)?, self.bytes_read)),
        })
    }

    pub fn read_all(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(self.length as usize)?;
        self.open()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn warn(&mut self, warning: impl std::fmt::Display) {
        let warning = wording::printable(&warning.to_string());
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Makes a warning of a fault in something that the model can be shown without.
    pub fn optional<T>(&mut self, result: Result<T, Fault>) -> Result<Option<T>, Fault> {
        match result {
            Err(fault) if !fault.is_refusal => {
                self.warn(fault);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    pub fn finish_mesh(&mut self, builder: MeshBuilder) -> Mesh {
        self.finish_traced(builder).0
    }

    /// Also gives each vertex's number in the builder.
    pub fn finish_traced(&mut self, mut builder: MeshBuilder) -> (Mesh, Vec<u32>) {
        // Before it is built, which would wind double-sided faces as their normals say.
        if self.options.back_faces == BackFaces::Hide {
            builder.paint(Material::default());
            builder.primitives.iter_mut().for_each(|primitive| primitive.material.is_single_sided = true);
        }
        let Salvaged { mesh, dropped, origins } = builder.salvage();
        self.dropped = [self.dropped, dropped].into_iter().sum();
        (mesh, origins)
    }

    /// Counts keyframes, offsets and weights before they are read. Many may share a few bytes of the file.
    pub fn spend_on_motion(&mut self, entries: usize) -> Result<(), Fault> {
        self.motion_entries = self.motion_entries.saturating_add(entries as u64);
        limits::DEFORMER_ENTRIES.check(self.motion_entries)
    }

    pub fn read_texture(&mut self, reference: &str, from: Option<&Path>) -> Result<Arc<Texture>, Fault> {
        image::decode(&self.read_reference(reference, from)?.1).map_err(|fault| fault.within(reference))
    }

    pub fn report_dropped(&mut self) {
        for (count, noun) in self.dropped.named().into_iter().filter(|&(count, _)| count > 0) {
            self.warn(format!("dropped {} with NaN or infinite coordinates", wording::count(count, noun)));
        }
    }

    /// Reads a file that the model names. `from` is the file that holds the name, if not the model itself.
    pub fn read_reference(
        &mut self,
        reference: &str,
        from: Option<&Path>,
    ) -> Result<(PathBuf, Vec<u8>), Fault> {
        if let Some((name, bytes)) = references::in_memory(self.in_memory, reference) {
            return Ok((name.into(), bytes.to_vec()));
        }
        let path = self.find(reference, from)?;
        let bytes = self.admit(&path).and_then(|length| {
            // Some files of /proc call themselves regular and empty, and never end.
            let mut bytes = Vec::new();
            File::open(&path)?.take(length).read_to_end(&mut bytes)?;
            Ok(bytes)
        });
        Ok((path, bytes.map_err(|fault| fault.within(reference))?))
    }

    pub fn find(&self, reference: &str, from: Option<&Path>) -> Result<PathBuf, Fault> {
        let folder = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
        let folders = [folder(from.unwrap_or(self.path)), folder(self.path)];
        references::on_disk(if self.in_memory.is_empty() { &folders } else { &[] }, reference)
    }

    /// Checks that a file may be read, and gives its length.
    fn admit(&mut self, path: &Path) -> Result<u64, Fault> {
        if let Some(folder) = &self.confine
            && !fs::canonicalize(path)?.starts_with(folder)
        {
            return Err(Fault::refusal(format!(
                "lies outside {}, to which reading is confined",
                folder.display()
            )));
        }
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            fail!("is {}", if metadata.is_dir() { "a folder, not a file" } else { "not a regular file" });
        }
        self.files.push(path.to_owned());
        Ok(metadata.len())
    }
}
