//! `cargo zk prove --remote`, `scripts/cluster`, and the manual's list of options.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use zk_service_api::Target;
use zk_testkit::guests::{adder, exits_with};

use crate::rig::guests::{oracle, oracle_stream, sum};
use crate::rig::servers::free_port;
use crate::rig::{Caller, Process, Site, until};

const SERVICE: &str = env!("CARGO_BIN_EXE_zk-service");
const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const ID: &str = "123e4567-e89b-12d3-a456-426614174000";

/// What the plugin printed on standard output and on standard error, having exited with `status`.
/// `$URL` and `$REPOSITORY` are filled in.
#[track_caller]
fn zk(site: &Site, arguments: &str, status: i32) -> (String, String) {
    let plugin = Path::new(SERVICE).with_file_name("cargo-zk");
    assert!(plugin.exists(), "this needs the plugin too: run `cargo test --workspace`");
    let fill = |word: &str| word.replace("$URL", &site.url()).replace("$REPOSITORY", REPOSITORY);
    let mut command = Command::new(plugin);
    command.args(arguments.split(' ').map(fill)).current_dir(site.path(""));
    let ran =
        command.env_remove("ZK_SERVICE_TOKEN").env("CARGO_TERM_COLOR", "never").output().unwrap();
    let [stdout, stderr] = [ran.stdout, ran.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(ran.status.code(), Some(status), "{arguments}:\n{stdout}{stderr}");
    (stdout, stderr)
}

#[track_caller]
fn json(site: &Site, arguments: &str) -> Value {
    serde_json::from_str(&zk(site, &format!("{arguments} --json"), 0).0).unwrap()
}

#[test]
fn a_job_is_detached_and_picked_up_after_a_crash() {
    let site = Site::new();
    site.write("guest", adder());
    let mut first = site.serve("");
    let command = "raw-prove guest --remote $URL --hints=2,3";
    let id = zk(&site, &format!("{command} --detach"), 0).0.trim().to_owned();
    first.kill();
    assert!(!site.path("proof.bin").exists());

    let _second = site.serve("");
    let again = json(&site, &format!("{command} --session-id {id} --detach"));
    assert_eq!((&again["session_id"], &again["proof"]), (&id[..].into(), &Value::Null));
    let report = json(&site, &format!("{command} --session-id {id} --out-vk vk.bin --public-io=5"));
    assert_eq!((&report["session_id"], &report["backend"]), (&id[..].into(), &"remote".into()));
    assert_eq!((&report["public_output"], &report["shards"]), (&"05000000".into(), &1.into()));
    assert!(report["prove_seconds"].is_f64() && report["security_bits"].as_u64() >= Some(100));
    zk(&site, "verify --public-io=5", 0);
    assert_eq!(site.sql("SELECT session_id FROM requests"), [&id[..]]);

    let other = format!("raw-prove guest --remote $URL --hints=2,4 --session-id {id}");
    assert!(zk(&site, &other, 1).1.contains("another program, input or hints"));
}

#[test]
fn what_goes_wrong_is_explained_and_writes_no_proof() {
    let site = Site::new();
    site.write("guest", adder());
    site.write("quitter", exits_with(3));
    site.write("token", "0123456789abcdef\n");
    let refuses = |arguments: &str, status, phrase: &str| {
        let said = zk(&site, &format!("raw-prove {arguments}"), status).1;
        assert!(said.contains(phrase) && !site.path("proof.bin").exists(), "{arguments}: {said}");
    };
    refuses("guest --remote $URL --hints=2,3", 1, "could not reach the service");

    let _server = site.serve("--backend mock --token-file token --max-cycles 5");
    let remote = "--remote $URL --token-file token";
    refuses("guest --remote $URL --hints=2,3", 1, "wants its token");
    refuses(&format!("guest {remote} --hints=2,3 --public-io=6"), 1, "expected: 6");
    refuses(&format!("guest {remote} --hints=2,3"), 1, "--max-cycles");
    refuses(&format!("guest {remote} --hints-uri /hints"), 1, "--allow-hints");
    refuses(&format!("quitter {remote}"), 1, "--exit-code 3");
    assert!(site.sql("SELECT session_id FROM requests").is_empty());
    refuses(&format!("quitter {remote} --exit-code 3"), 1, "mock");
    for (options, phrase) in [
        ("--detach", "--remote"),
        (&format!("--session-id {ID}")[..], "--remote"),
        ("--remote $URL --session-id 7", "UUID"),
        ("--remote $URL --backend cpu", "cannot be used with"),
        ("--remote $URL --device 0", "cannot be used with"),
        ("--remote $URL --stream-hints", "--hints-uri"),
        ("--remote $URL --hints-uri /hints --hints token", "one stream"),
        ("--remote 127.0.0.1:1", "http://HOST:PORT"),
    ] {
        refuses(&format!("guest {options}"), 2, phrase);
    }
    assert_eq!(
        json(&site, &format!("raw-prove quitter {remote} --exit-code 3 --mock"))["mock"],
        true
    );
}

#[test]
fn hints_come_from_either_side() {
    let (site, allowed) = (Site::new().and_nats(), tempfile::NamedTempFile::new().unwrap());
    site.write("guest", oracle(1).elf);
    site.write("mine", oracle_stream(&[1]).concat());
    fs::write(&allowed, oracle_stream(&[2]).concat()).unwrap();
    let uri = allowed.path().display();
    let server = site.serve(&format!("--backend cluster --allow-hints {uri}"));
    let _worker = site.worker("--hints");
    zk(&site, "raw-prove guest --remote $URL --hints mine --public-io=1", 0);
    let theirs = format!("raw-prove guest --remote $URL --hints-uri {uri}");
    zk(&site, &format!("{theirs} --public-io=2"), 0);
    assert!(server.events("hints stream ended").is_empty());
    let said = zk(&site, &format!("{theirs} --stream-hints --public-io=3"), 1).1;
    assert!(said.contains("actual: 2") && server.events("hints stream ended").len() == 1, "{said}");
}

#[test]
fn a_project_is_built_pinned_and_proved() {
    let site = Site::new();
    let example = "--manifest-path $REPOSITORY/examples/Cargo.toml --example fibonacci";
    zk(&site, &format!("build {example} --pin pins.toml"), 0);
    let _server = site.serve("--pins pins.toml");
    zk(&site, &format!("prove {example} --remote $URL --hints=10 --public-io=4191"), 0);
    let unpinned =
        format!("prove {} --remote $URL --hints=10", example.replace("fibonacci", "is_prime"));
    assert!(zk(&site, &unpinned, 1).1.contains("only pinned programs"));
}

#[test]
#[ignore = "builds a guest for the host too"]
fn the_hints_of_a_native_run_go_along() {
    let site = Site::new();
    let _server = site.serve("");
    let example = "--manifest-path $REPOSITORY/examples/Cargo.toml --example custom_hint";
    let prove = format!("prove {example} --remote $URL --hints=100160063,0 --public-io=100160063");
    let cycles = |options| json(&site, &format!("{prove}{options}"))["cycles"].as_u64().unwrap();
    assert!(2 * cycles(" --native-hints") < cycles(""));
}

#[test]
fn the_script_runs_a_cluster_until_it_is_stopped() {
    let (site, nats_port) = (Site::new(), free_port());
    let options =
        format!("--workers 3 --port {} --nats-port {nats_port} --data-dir here", site.port);
    let mut script = Command::new(format!("{REPOSITORY}/scripts/cluster"));
    script.args(options.split(' ')).args(["--", "--shard-cycles", "3"]).current_dir(site.path(""));
    script.env("ZK_SERVICE", SERVICE).env_remove("ZK_SERVICE_TOKEN");
    script.env_remove("ZK_SERVICE_DATABASE").env_remove("ZK_SERVICE_ARTIFACTS");
    let mut cluster = Process::start_ended_by(&mut script, libc::SIGTERM);
    cluster.await_start(|cluster| cluster.log().contains("listening"));
    let (caller, order) =
        (Caller::new(&Target { url: site.url(), ..Target::default() }), sum(2, 3));
    caller.submit(&order);
    assert!(caller.await_proof(&order).shards > 1);
    let last_log = || fs::read_to_string(site.path("here/worker-3.log")).unwrap();
    until("the last worker to join", || last_log().contains("joined"));

    cluster.signal(libc::SIGTERM);
    assert!(cluster.wait().success() && last_log().contains("stopped"));
    for port in [site.port, nats_port] {
        std::net::TcpListener::bind(("127.0.0.1", port)).unwrap();
    }
}

#[test]
fn the_manual_has_every_option_and_metric() {
    let page = fs::read_to_string(format!("{REPOSITORY}/book/src/operating.md")).unwrap();
    let site = Site::new();
    let help = |command| site.command(command).arg("--help").output().unwrap().stdout;
    let help = String::from_utf8([help("serve"), help("worker")].concat()).unwrap();
    let options = help.lines().filter_map(|line| line.trim().split(' ').next());
    let _server = site.serve("");
    let scraped = crate::rig::servers::http(site.port, "GET /metrics", "");
    let metrics =
        scraped.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let names: Vec<_> = options.filter(|word| word.starts_with("--")).chain(metrics).collect();
    assert!(names.len() > 40);
    for name in names {
        assert!(page.contains(&format!("`{name}")), "the page lacks {name}");
    }
}
