//! The table of a guest's functions.

use serde::Serialize;
use zk_sdk::diagnostics::Profile;

use super::names::without_generics;
use crate::table::{count, long_table, percent};

/// Each function that ran, by falling cycles of its own.
#[derive(Serialize)]
pub struct Functions(Vec<Function>);

#[derive(Serialize)]
struct Function {
    name: String,
    self_cycles: u64,
    total_cycles: u64,
}

impl Functions {
    pub fn of(profile: &Profile) -> Self {
        let functions = profile.functions().into_iter().map(|function| Function {
            name: function.name.to_owned(),
            self_cycles: function.own,
            total_cycles: function.total,
        });
        Self(functions.collect())
    }

    pub fn text(&self, is_verbose: bool) -> String {
        let all = self.0.iter().map(|function| function.self_cycles).sum();
        let row = |&Function { ref name, self_cycles: own, total_cycles: total }| {
            let name = if is_verbose { name.clone() } else { without_generics(name) };
            [count(own), percent(own, all), count(total), percent(total, all), name]
        };
        let heads = ["self", "", "total", "", "function"];
        long_table(heads, self.0.iter().map(row).collect(), is_verbose)
    }
}
