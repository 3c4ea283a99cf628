//! Writes and parses lists of orders, and prints the length of all their text.

use serde_json::{Value, json};

fn main() {
    let (mut noise, mut bytes) = (bench_guests::noise(), 0);
    for _ in 0..200 {
        let order = |id: u32| {
            let item = json!({ "name": format!("item {}", id % 97), "quantity": id % 10 });
            json!({ "id": id, "items": vec![item; id as usize % 4], "paid": id % 3 == 1 })
        };
        let orders: Value = noise.by_ref().take(200).map(order).collect();
        let text = orders.to_string();
        assert_eq!(serde_json::from_str::<Value>(&text).expect("it is JSON"), orders);
        bytes += text.len();
    }
    println!("{bytes}");
}
