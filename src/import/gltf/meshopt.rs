//! The extensions `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshoptimizer_rs::{Workspace, codec};
use serde_json::Value;

use super::json::index;
use crate::import::error::{Fault, fail};

/// The most that meshopt's attribute coding can shrink its input by.
const MESHOPT_BEST_RATIO: usize = 1024;

/// Decodes a buffer view.
pub fn decode(extension: &Value, encoded: &[u8]) -> Result<Vec<u8>, Fault> {
    let count = index(&extension["count"]);
    let stride = index(&extension["byteStride"]);
    if count.saturating_mul(stride) > encoded.len().saturating_mul(MESHOPT_BEST_RATIO) {
        fail!("promises {count} elements, more than its {} compressed bytes can hold", encoded.len());
    }
    let workspace = &mut Workspace::default();
    let decoded = match extension["mode"].as_str().unwrap_or_default() {
        "ATTRIBUTES" => codec::decode_vertex_buffer(count, stride, encoded, workspace).ok(),
        "TRIANGLES" => codec::decode_index_buffer(count, stride, encoded, workspace).ok(),
        "INDICES" => codec::decode_index_sequence(count, stride, encoded, workspace).ok(),
        _ => None,
    };
    let Some(mut decoded) = decoded else { fail!("is not sound meshopt data") };

    let filtered = match extension["filter"].as_str().unwrap_or("NONE") {
        "NONE" => Ok(()),
        "OCTAHEDRAL" => codec::decode_filter_oct(&mut decoded, count, stride, workspace),
        "QUATERNION" => codec::decode_filter_quat(&mut decoded, count, stride, workspace),
        "EXPONENTIAL" => codec::decode_filter_exp(&mut decoded, count, stride, workspace),
        "COLOR" => codec::decode_filter_color(&mut decoded, count, stride, workspace),
        other => fail!("has the unknown meshopt filter {other:?}"),
    };
    match filtered {
        Ok(()) => Ok(decoded),
        Err(_) => fail!("has a meshopt filter that does not go with its data, or its stride of {stride}"),
    }
}
