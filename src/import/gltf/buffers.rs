//! Buffers and buffer views, each read when it is first needed.

use std::borrow::Cow;
use std::cell::OnceCell;

use base64::Engine;
use gltf::json::Root;

use super::json::{index, item};
use super::meshopt;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};

pub struct Buffers<'a> {
    pub root: &'a Root,
    binary_chunk: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    decompressed_views: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> Buffers<'a> {
    pub fn new(root: &'a Root, binary_chunk: Option<&'a [u8]>) -> Self {
        Self {
            root,
            binary_chunk,
            buffers: vec![OnceCell::new(); root.buffers.len()],
            decompressed_views: vec![OnceCell::new(); root.buffer_views.len()],
        }
    }

    pub fn view(&self, context: &mut Context, view_index: usize) -> Result<&[u8], Fault> {
        let view = item(&self.root.buffer_views, view_index, "buffer view")?;
        let extensions = view.extensions.iter().flat_map(|extensions| &extensions.others);
        let Some((_, packed)) =
            extensions.into_iter().find(|(name, _)| name.ends_with("_meshopt_compression"))
        else {
            return self.range(
                context,
                view.buffer.value(),
                view.byte_offset.map_or(0, |offset| offset.0),
                view.byte_length.0,
            );
        };
        let cell = &self.decompressed_views[view_index];
        if let Some(bytes) = cell.get() {
            return Ok(bytes);
        }
        let [offset, length] = ["byteOffset", "byteLength"].map(|key| packed[key].as_u64().unwrap_or(0));
        let bytes = meshopt::decode(packed, self.range(context, index(&packed["buffer"]), offset, length)?);
        let bytes = bytes.map_err(|fault| fault.within(format_args!("buffer view {view_index}")))?;
        Ok(cell.get_or_init(|| bytes))
    }

    fn range(&self, context: &mut Context, buffer: usize, offset: u64, length: u64) -> Result<&[u8], Fault> {
        let cell = item(&self.buffers, buffer, "buffer")?;
        let bytes = match (cell.get(), &self.root.buffers[buffer].uri, self.binary_chunk) {
            (Some(bytes), ..) => bytes,
            (None, Some(uri), _) => {
                let bytes = read_uri(context, uri)?;
                cell.get_or_init(|| bytes.into())
            }
            (None, None, Some(chunk)) if buffer == 0 => cell.get_or_init(|| chunk.into()),
            (None, None, _) => fail!("buffer {buffer} has no data"),
        };
        match offset.checked_add(length) {
            Some(end) if end <= bytes.len() as u64 => Ok(&bytes[offset as usize..end as usize]),
            _ => fail!(
                "a buffer view promises {length} bytes from byte {offset} of buffer {buffer}, which holds {}",
                bytes.len()
            ),
        }
    }
}

pub fn read_uri(context: &mut Context, uri: &str) -> Result<Vec<u8>, Fault> {
    use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let unescaped: Cow<[u8]> = percent_encoding::percent_decode_str(uri).into();
    if let Some(data) = unescaped.strip_prefix(b"data:") {
        let Some(comma) = memchr::memchr(b',', data) else { fail!("a data URI has no comma") };
        let mut payload = data[comma + 1..].to_vec();
        if data[..comma].ends_with(b";base64") {
            payload.retain(|byte| !byte.is_ascii_whitespace());
            return BASE64
                .decode(payload)
                .map_err(|error| Fault::new(format!("a data URI is not base64: {error}")));
        }
        return Ok(payload);
    }
    // Not every exporter escapes, so a name may really hold "%20".
    let unescaped = String::from_utf8_lossy(&unescaped);
    let name = if context.find(&unescaped, None).is_err() && context.find(uri, None).is_ok() {
        uri
    } else {
        &unescaped
    };
    Ok(context.read_reference(name, None)?.1)
}
