//! A dependency that expects an operating system.

pub fn stamp() -> u64 {
    std::time::Instant::now().elapsed().as_secs() // reads the clock
}

pub fn settings() -> String {
    std::fs::read_to_string("settings.toml").expect("no settings") // opens a file
}
