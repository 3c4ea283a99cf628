//! Function names that are short enough to read.

/// `name` without its generic arguments, which can be ten times as long as the rest.
pub fn without_generics(name: &str) -> String {
    let (mut short, mut depth, mut previous) = (String::new(), 0_usize, ' ');
    for (at, character) in name.char_indices() {
        // Any other `<` starts a type, as in `<T as Trait>::f` and `slice::<impl [T]>::f`.
        let follows_name = previous.is_alphanumeric()
            || previous == '_'
            || previous == ':' && !name[at..].starts_with("<impl ");
        match character {
            '<' if depth > 0 => depth += 1,
            '<' if follows_name => {
                short.truncate(short.trim_end_matches(':').len());
                depth = 1;
            }
            '>' if depth > 0 && previous != '-' => depth -= 1,
            _ if depth == 0 => short.push(character),
            _ => {}
        }
        previous = character;
    }
    // A very long name was cut among its arguments.
    if depth > 0 { short + "…" } else { short }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_go_and_types_stay() {
        for (name, short) in [
            ("app::main::{closure#0}", "app::main::{closure#0}"),
            ("<Vec<u32> as Decode>::decode::<Reader<Input, Vec<u32>>>", "<Vec as Decode>::decode"),
            ("<Once>::call::<fn() -> u8>::{closure#0}", "<Once>::call::{closure#0}"),
            ("core::slice::<impl [T]>::sort", "core::slice::<impl [T]>::sort"),
            ("app::run::<<Lock<Cell<…", "app::run…"),
            ("a > b", "a > b"),
        ] {
            assert_eq!(without_generics(name), short);
        }
    }
}
