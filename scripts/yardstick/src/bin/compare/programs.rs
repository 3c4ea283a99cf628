//! Ordinary guests, with seeded input and the output that the host expects.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::job::{Input, Job};

const ORDERS: u32 = 150;
const LOG_LINES: u32 = 600;

const NAMES: [&str; 6] = ["amber", "birch", "cobalt", "delta", "ember", "fjord"];
const GOODS: [&str; 6] = ["lamp", "cable", "keyboard", "notebook", "kettle", "backpack"];

/// Two tight loops, of a few million cycles.
pub fn loops() -> [Job; 2] {
    [example("fibonacci", 18, 5821), example("is_prime", 20000, 2262)]
}

/// A run whose time is nearly all fixed cost.
pub fn small() -> Job {
    example("fibonacci", 10, 4191)
}

/// An example that takes one word and commits one.
pub fn example(name: &str, input: u32, output: u32) -> Job {
    let (guest, output) = (format!("examples/{name}"), output.to_le_bytes().into());
    Job::new(format!("{name} {input}"), &guest, Input::default().word(input), output)
}

pub fn sorting(count: u32) -> Job {
    let list =
        |numbers: &[u32]| numbers.iter().copied().fold(Input::default().word(count), Input::word);
    let mut rng = Rng::with_seed(1);
    let mut numbers: Vec<u32> = (0..count).map(|_| rng.u32(..)).collect();
    let input = list(&numbers);
    numbers.sort_unstable();
    Job::new(format!("sorting {count}"), "examples/sorting", input, list(&numbers).0)
}

/// Counts the values in a list of a shop's orders.
pub fn json() -> Job {
    let mut rng = Rng::with_seed(2);
    let orders: Value = (0..ORDERS).map(|_| order(&mut rng)).collect();
    let input = Input::default().slice(orders.to_string());
    Job::new("json", "json", input, values_in(&orders).to_le_bytes().into())
}

fn order(rng: &mut Rng) -> Value {
    let item = |rng: &mut Rng| {
        let price = f64::from(rng.u32(99..50_000)) / 100.0;
        json!({ "name": pick(rng, &GOODS), "quantity": rng.u32(1..10), "price": price })
    };
    let (name, note) = (pick(rng, &NAMES), "Leave it at the \"side door\".\nCafé downstairs.");
    json!({
        "id": rng.u32(..),
        "placed": format!("2025-{:02}-{:02}T{}Z", rng.u8(1..=12), rng.u8(1..=28), clock(rng)),
        "customer": { "name": name, "email": format!("{name}{}@example.com", rng.u8(..)) },
        "items": (0..rng.u8(1..5)).map(|_| item(rng)).collect::<Value>(),
        "paid": rng.bool(),
        "note": rng.bool().then_some(note),
    })
}

fn values_in(root: &Value) -> u32 {
    let (mut unvisited, mut count) = (vec![root], 0);
    while let Some(value) = unvisited.pop() {
        unvisited.extend(value.as_array().into_iter().flatten());
        unvisited.extend(value.as_object().into_iter().flat_map(|fields| fields.values()));
        count += 1;
    }
    count
}

/// Counts the failed writes to an API in a web server's log. The host counts them as it writes it.
pub fn regex() -> Job {
    const PATTERN: &str = r#"\d+(\.\d+){3} - \w+ \[[^\]]+\] "(POST|PUT) /api/\S+ [^"]+" [45]\d\d"#;
    let mut rng = Rng::with_seed(3);
    let (mut log, mut matches) = (String::new(), 0);
    for _ in 0..LOG_LINES {
        let method = pick(&mut rng, &["GET", "GET", "POST", "PUT"]);
        let folder = pick(&mut rng, &["api", "api", "shop"]);
        let status = pick(&mut rng, &[200, 200, 200, 201, 304, 403, 404, 500]);
        matches += u32::from(method != "GET" && folder == "api" && status >= 400);

        let client = format!("192.0.2.{} - {}", rng.u8(..), pick(&mut rng, &NAMES));
        let time = format!("{:02}/Mar/2025:{} +0000", rng.u8(1..=31), clock(&mut rng));
        let path = format!("/{folder}/{}/{}", pick(&mut rng, &GOODS), rng.u16(..));
        log +=
            &format!("{client} [{time}] \"{method} {path} HTTP/1.1\" {status} {}\n", rng.u16(..));
    }
    let input = Input::default().slice(PATTERN).slice(log);
    Job::new("regex", "regex", input, matches.to_le_bytes().into())
}

fn clock(rng: &mut Rng) -> String {
    format!("{:02}:{:02}:{:02}", rng.u8(..24), rng.u8(..60), rng.u8(..60))
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}
