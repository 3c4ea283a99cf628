//! Writes a web server's log, and prints how many of its lines each of some patterns matches.

use std::fmt::Write;

use regex::bytes::RegexBuilder;

fn main() {
    let mut log = String::new();
    for number in bench_guests::noise().take(50_000) {
        let [host, page, method, status] = number.to_le_bytes().map(usize::from);
        let (method, status) = (["GET", "POST", "PUT"][method % 3], [200, 404, 500][status % 3]);
        writeln!(log, "192.0.2.{host} \"{method} /api/{page} HTTP/1.1\" {status}")
            .expect("it fits");
    }
    for pattern in
        [r#"\d+(\.\d+){3} "(POST|PUT) /api/\S+ [^"]+" [45]\d\d"#, r"\w+/\d*7\b", r"\d{3}\s"]
    {
        let pattern = RegexBuilder::new(pattern).unicode(false).build().expect("it is valid");
        println!("{}", pattern.find_iter(log.as_bytes()).count());
    }
}
