//! Follows the indices and lists of a glTF document.

use serde_json::Value;

use crate::import::error::Fault;
use crate::wording;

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

/// The index of the item of `items` that a user has named or numbered.
pub fn choose(wanted: Option<&str>, items: &Value, what: &str) -> Result<Option<usize>, Fault> {
    let names: Vec<_> = list(items).iter().map(|item| item["name"].as_str().unwrap_or_default()).collect();
    wanted.map(|wanted| wording::choose(wanted, &names, what).map_err(Fault::new)).transpose()
}

/// The first `N` of a list of numbers.
pub fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    let numbers: Option<Vec<_>> = list(value).iter().take(N).map(Value::as_f64).collect();
    numbers?.try_into().ok()
}
