//! Parses a JSON text, and commits the number of values in it.

use serde_json::Value;

fn main() {
    let value: Value = serde_json::from_slice(zk_rt::read_slice()).expect("the input is JSON");
    zk_rt::commit(&count(&value));
}

fn count(value: &Value) -> u32 {
    1 + match value {
        Value::Array(items) => items.iter().map(count).sum(),
        Value::Object(fields) => fields.values().map(count).sum(),
        _ => 0,
    }
}
