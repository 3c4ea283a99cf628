//! The baseline for `scripts/bench`. Each mode prints one JSON object.
//!
//! - `yardstick`: stock `p3-multi-stark` on a table whose row costs about one lean instruction.
//! - `yardstick whir FOLDING`: its commitment scheme alone, with that first folding factor.

mod commitment;
mod cost;
mod phases;
mod stark;
mod table;
mod whir;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let report = match arguments.as_slice() {
        [] => stark::measure(),
        [mode, folding] if mode == "whir" => match folding.parse() {
            Ok(folding @ 5..=8) => whir::measure(folding),
            _ => return wrong_usage(),
        },
        _ => return wrong_usage(),
    };
    println!("{report}");
    ExitCode::SUCCESS
}

fn wrong_usage() -> ExitCode {
    eprintln!("usage: yardstick [whir FOLDING], where FOLDING is 5 to 8");
    ExitCode::from(2)
}
