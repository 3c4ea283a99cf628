//! What is refused, and how clearly.

use futures_util::stream;
use sha2::{Digest, Sha256};
use tonic::Code;
use zk_service_api::v1::{JobSpec, JobStatus, ProveRequest};
use zk_testkit::guests::{adder, exits_with};

use crate::rig::guests::{endless, sum};
use crate::rig::{Order, Site, assert_refused, block_on};

on_both_databases!(a_full_queue_takes_no_new_job);

fn a_full_queue_takes_no_new_job(site: Site) {
    let server = site.serve("--max-queue 3 --max-cycles 1_000_000_000_000_000");
    let (caller, orders) = (server.caller(), [(); 8].map(|()| endless()));
    caller.register(&orders[0]).unwrap();
    let results = std::thread::scope(|scope| {
        orders
            .each_ref()
            .map(|order| scope.spawn(|| caller.prove(order)))
            .map(|it| it.join().unwrap())
    });
    let (taken, refused): (Vec<_>, Vec<_>) =
        orders.iter().zip(results).partition(|it| it.1.is_ok());
    assert_eq!(taken.len(), 3);
    assert_refused(refused[0].1.clone(), Code::ResourceExhausted, "the queue is full, with 3 jobs");
    // A job that it has is still found.
    caller.submit(taken[0].0);
    caller.cancel(taken[0].0);
    caller.submit(refused[0].0);
    for (order, _) in [&taken[1], &taken[2], &refused[0]] {
        caller.cancel(order);
    }
    site.await_no_private_artifacts();
}

#[test]
fn sizes_cycles_and_time_have_limits() {
    let site = Site::new();
    let mut server = site.serve("--max-elf 64KiB --max-input 8 --max-hints 16 --max-cycles 1000");
    let (caller, order) = (server.caller(), sum(2, 3));
    for (order, option) in [
        (Order { elf: [adder(), vec![0; 1 << 16]].concat().into(), ..order.clone() }, "--max-elf"),
        (Order { input: vec![0; 32 << 20].into(), ..order.clone() }, "--max-input"),
        (Order { hints: vec![0; 17].into(), ..order.clone() }, "--max-hints"),
        (order.with(|spec| spec.max_cycles = 1001), "--max-cycles"),
    ] {
        assert_refused(caller.try_submit(&order), Code::OutOfRange, option);
    }
    let (too_long, too_slow) = (endless(), endless());
    caller.submit(&too_long);
    caller.await_failure(&too_long, "1000");
    server.terminate();

    let server = site.serve("--max-cycles 1_000_000_000_000_000 --job-timeout 500ms");
    server.caller().submit(&too_slow);
    server.caller().await_failure(&too_slow, "--job-timeout of 500ms");
}

#[test]
fn a_malformed_call_stores_nothing() {
    let site = Site::new();
    let server = site.serve("--backend mock");
    let (caller, order) = (server.caller(), sum(2, 3));
    let junk = Order { elf: b"no ELF"[..].into(), ..order.clone() };
    assert_refused(caller.register(&junk), Code::InvalidArgument, "could not load the ELF");
    caller.register(&order).unwrap();
    for (order, phrase) in [
        (order.with(|spec| spec.session_id = "../1\0".into()), "is a UUID"),
        (order.with(|spec| spec.program_id = "'; DROP TABLE programs".into()), "64 hex digits"),
        (order.with(|spec| spec.stream_hints = true), "needs a hints_uri"),
        (Order { hints: vec![0; 8].into(), ..order.clone() }, "without END"),
    ] {
        assert_refused(caller.prove(&order), Code::InvalidArgument, phrase);
    }
    let spec = JobSpec { input_bytes: 8, ..order.spec.clone() };
    let first = ProveRequest { spec: Some(spec), ..Default::default() };
    let input = |bytes| ProveRequest { input: vec![0; bytes].into(), ..Default::default() };
    for (pieces, phrase) in [
        (vec![], "first message"),
        (vec![input(8)], "first message"),
        (vec![first.clone(), first.clone()], "only the first"),
        (vec![first.clone(), input(7)], "input_bytes"),
        (vec![first, input(8), input(1)], "input_bytes"),
    ] {
        assert_refused(
            block_on(caller.raw().prove(stream::iter(pieces))),
            Code::InvalidArgument,
            phrase,
        );
    }
    assert!(site.sql("SELECT session_id FROM requests").is_empty());
}

#[test]
fn only_pinned_programs_are_taken() {
    let (site, pinned, other) = (Site::new(), sum(2, 3), Order::new(exits_with(0), &[]));
    let mut server = site.serve("--backend mock");
    server.caller().register(&other).unwrap();
    server.terminate();

    let pin = |program_id: &str| {
        let sha256 = hex::encode(Sha256::digest(adder()));
        let guest = format!("name = 'adder'\nprogram-id = '{program_id}'\nelf-sha256 = '{sha256}'");
        let others = "package kind compiler linker options lock-file-sha256 cargo-zk";
        let others = others.replace(' ', " = ''\n") + " = ''";
        site.write("pins.toml", format!("version = 1\n[[guest]]\n{guest}\n{others}"));
        site.serve("--backend mock --pins pins.toml")
    };
    let mut server = pin(&pinned.spec.program_id);
    let caller = server.caller();
    caller.submit(&pinned);
    caller.await_status(&pinned, JobStatus::Succeeded);
    // The first has the same program id. The second was registered before there were pins.
    let drifted = Order { elf: [adder(), vec![0]].concat().into(), ..pinned.again() };
    for order in [&drifted, &other] {
        assert_refused(caller.try_submit(order), Code::PermissionDenied, "only pinned programs");
    }
    server.terminate();

    let server = pin(&other.spec.program_id);
    assert_refused(
        server.caller().try_submit(&pinned.again()),
        Code::PermissionDenied,
        "pin it again",
    );
}

#[test]
fn a_wrong_setting_is_explained_and_starts_nothing() {
    let site = Site::new();
    site.write("short", "secret");
    site.write("later.toml", "version = 2");
    for (options, status, phrase) in [
        ("--token-file short", 1, "at least 16"),
        ("--pins missing.toml", 1, "could not read missing.toml"),
        ("--pins later.toml", 1, "its format is version 2"),
        ("--tls-cert short --tls-key short", 1, "cannot use --tls-cert"),
        ("--database mysql://127.0.0.1", 1, "postgres://"),
        ("--artifacts ftp://127.0.0.1", 1, "s3://BUCKET"),
        ("--upstream http://127.0.0.1:1", 1, "--backend network"),
        ("--backend network", 2, "--upstream"),
        ("--retention soon", 2, "30s"),
        ("--max-input 1G", 2, "not a unit"),
        ("--allow-hints hints/", 2, "absolute"),
    ] {
        let ran = site.serving(options).output().unwrap();
        let said = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.code() == Some(status) && said.contains(phrase), "{options}: {ran:?}");
    }
    let _server = site.serve("");
    let second = site.command("serve --listen 127.0.0.1:0 --data-dir data").output().unwrap();
    assert!(String::from_utf8_lossy(&second.stderr).contains("another zk-service has it"));
}
