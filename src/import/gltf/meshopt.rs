//! The extensions `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use ::meshopt::encoding;
use serde_json::Value;

use super::json::index;
use crate::import::error::{Fault, fail};

/// The most that meshopt's attribute coding can shrink its input by.
const MESHOPT_BEST_RATIO: usize = 1024;

/// Decodes a buffer view. The C library only asserts what it needs of its arguments, so all of that is checked here.
pub fn decode(extension: &Value, encoded: &[u8]) -> Result<Vec<u8>, Fault> {
    let count = index(&extension["count"]);
    let stride = index(&extension["byteStride"]);
    if count.saturating_mul(stride) > encoded.len().saturating_mul(MESHOPT_BEST_RATIO) {
        fail!("promises {count} elements, more than its {} compressed bytes can hold", encoded.len());
    }
    fn bytes<T: bytemuck::Pod>(decoded: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
        decoded.ok().map(|elements| bytemuck::pod_collect_to_vec(&elements))
    }
    let decoded = match (extension["mode"].as_str().unwrap_or_default(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => decode_vertices(encoded, count, stride),
        ("TRIANGLES", 2) if count % 3 == 0 => bytes(encoding::decode_index_buffer::<u16>(encoded, count)),
        ("TRIANGLES", 4) if count % 3 == 0 => bytes(encoding::decode_index_buffer::<u32>(encoded, count)),
        ("INDICES", 2) => bytes(encoding::decode_index_sequence::<u16>(encoded, count)),
        ("INDICES", 4) => bytes(encoding::decode_index_sequence::<u32>(encoded, count)),
        _ => None,
    };
    let Some(decoded) = decoded else { fail!("is not sound meshopt data") };

    fn filtered<T: bytemuck::Pod>(bytes: &[u8], filter: fn(&mut [T])) -> Vec<u8> {
        let mut elements = bytemuck::pod_collect_to_vec(bytes);
        filter(&mut elements);
        bytemuck::pod_collect_to_vec(&elements)
    }
    Ok(match (extension["filter"].as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => decoded,
        ("OCTAHEDRAL", 4) => filtered(&decoded, encoding::decode_filter_oct::<i8>),
        ("OCTAHEDRAL", 8) => filtered(&decoded, encoding::decode_filter_oct::<i16>),
        ("QUATERNION", 8) => filtered(&decoded, encoding::decode_filter_quat),
        ("EXPONENTIAL", 4..) => filtered(&decoded, encoding::decode_filter_exp::<1>),
        ("COLOR", 4) => filtered(&decoded, encoding::decode_filter_color::<u8>),
        ("COLOR", 8) => filtered(&decoded, encoding::decode_filter_color::<u16>),
        _ => fail!("has a meshopt filter that does not go with its stride of {stride}"),
    })
}

/// The crate takes the stride from a type, so each possible one needs its own.
fn decode_vertices(encoded: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    #[derive(Clone)]
    struct Words<const N: usize>([[u8; 4]; N]);
    impl<const N: usize> Default for Words<N> {
        fn default() -> Self {
            Self([[0; 4]; N])
        }
    }
    macro_rules! by_words {
        ($($words:literal)*) => {
            match stride / 4 {
                $($words => Some(encoding::decode_vertex_buffer::<Words<$words>>(encoded, count).ok()?.iter().flat_map(|vertex| vertex.0.as_flattened()).copied().collect()),)*
                _ => None,
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32)
}
