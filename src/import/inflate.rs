//! Unpacks gzip and zip, and stops a bomb early.
//!
//! A size in a header proves nothing, and one overall ratio lets a bomb hide behind padding. So output is paid for as it
//! comes: each byte of input buys [`RATIO`] bytes of it, and only [`ALLOWANCE`] can be saved up.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use zip::{CompressionMethod, ZipArchive};

use super::error::{Fault, excerpt, fail};

/// Models shrink to between a half and a twentieth. Deflate can reach a thousandth.
const RATIO: usize = 60;
const ALLOWANCE: usize = 48 << 20;

struct Budget(usize);

impl Budget {
    /// `left` says how much input the decoder has yet to read.
    fn inflate<D: Read>(
        &mut self,
        mut decoder: D,
        mut before: usize,
        left: impl Fn(&D) -> usize,
    ) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        loop {
            let read = decoder.by_ref().take(1 << 16).read_to_end(&mut bytes);
            let count = read.map_err(|error| Fault::new(format!("has damaged compressed data: {error}")))?;
            let used = before - left(&decoder);
            before -= used;
            let Some(rest) = (self.0 + RATIO * used).checked_sub(count) else {
                return Err(Fault::refusal(format!(
                    "unpacks to more than {RATIO} times its size, which is past the limit"
                )));
            };
            self.0 = rest.min(ALLOWANCE);
            if count == 0 {
                return Ok(bytes);
            }
        }
    }
}

pub fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    Budget(ALLOWANCE).inflate(MultiGzDecoder::new(bytes), bytes.len(), |decoder| decoder.get_ref().len())
}

/// A zip file, whose entries are each read at most once.
pub struct Archive<'a> {
    bytes: &'a [u8],
    zip: ZipArchive<Cursor<&'a [u8]>>,
    indices: HashMap<String, usize>,
    budget: Budget,
    /// Entries that share their data could otherwise spend it again and again.
    unread: usize,
}

impl<'a> Archive<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        let zip = ZipArchive::new(Cursor::new(bytes))
            .map_err(|error| Fault::new(format!("is a damaged zip archive: {error}")))?;
        let indices = zip
            .file_names()
            .enumerate()
            .filter_map(|(index, name)| Some((entry_key(&name.ok()?), index)))
            .collect();
        Ok(Self { bytes, zip, indices, budget: Budget(ALLOWANCE), unread: bytes.len() })
    }

    pub fn has(&self, name: &str) -> bool {
        self.indices.contains_key(&entry_key(name))
    }

    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, Fault> {
        self.unpack(name).map_err(|fault| fault.within(excerpt(name)))
    }

    fn unpack(&mut self, name: &str) -> Result<Vec<u8>, Fault> {
        let Some(&index) = self.indices.get(&entry_key(name)) else { fail!("is missing") };
        let entry =
            self.zip.by_index_raw(index).map_err(|error| Fault::new(format!("is damaged: {error}")))?;
        let from_start = entry.data_start().and_then(|start| self.bytes.get(start as usize..));
        let Some(packed) = from_start.and_then(|rest| rest.get(..entry.compressed_size() as usize)) else {
            fail!("is cut short")
        };
        let Some(unread) = self.unread.checked_sub(packed.len()) else {
            fail!("shares its data with another entry")
        };
        self.unread = unread;
        let bytes = match entry.compression() {
            _ if entry.encrypted() => fail!("is encrypted"),
            CompressionMethod::STORE => packed.to_vec(),
            CompressionMethod::DEFLATE => {
                self.budget
                    .inflate(DeflateDecoder::new(packed), packed.len(), |decoder| decoder.get_ref().len())?
            }
            _ => fail!("is compressed with something else than deflate"),
        };
        let mut sum = flate2::Crc::new();
        sum.update(&bytes);
        if sum.sum() != entry.crc32() {
            fail!("is damaged: its checksum is wrong");
        }
        Ok(bytes)
    }
}

/// The names in a package are URIs, in any letter case.
pub fn entry_key(name: &str) -> String {
    let plain = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
    plain.replace('\\', "/").trim_start_matches('/').to_lowercase()
}
