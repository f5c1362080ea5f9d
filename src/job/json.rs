use serde_json::Value;

/// Indented JSON with each list of plain values on one line, so that a matrix reads as one.
pub fn json_text(value: &Value) -> String {
    let block = |open: char, items: Vec<String>, close: char| {
        format!("{open}\n  {}\n{close}", items.join(",\n").replace('\n', "\n  "))
    };
    match value {
        Value::Array(items) if items.iter().all(|item| !item.is_array() && !item.is_object()) => {
            format!("[{}]", items.iter().map(json_text).collect::<Vec<_>>().join(", "))
        }
        Value::Array(items) => block('[', items.iter().map(json_text).collect(), ']'),
        Value::Object(fields) => block(
            '{',
            fields
                .iter()
                .map(|(key, item)| format!("{}: {}", Value::from(key.as_str()), json_text(item)))
                .collect(),
            '}',
        ),
        Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => "0.0".to_owned(),
        _ => value.to_string(),
    }
}
