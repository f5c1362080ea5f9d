//! Follows the indices and lists of a glTF document.

use serde_json::Value;

use crate::import::error::Fault;

/// Follows an index into one of the document's lists.
pub fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, Fault> {
    list.get(index)
        .ok_or_else(|| Fault::new(format!("names {what} {index} of {}; they count from 0", list.len())))
}

/// A JSON number as an index. Anything else gives one that no list has.
pub fn index(value: &Value) -> usize {
    value.as_u64().and_then(|index| index.try_into().ok()).unwrap_or(usize::MAX)
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
