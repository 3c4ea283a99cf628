//! Hints that nothing can recompute, on their way to the first pass.

use std::fs;
use std::os::unix::fs::symlink;

use socket2::{Domain, SockAddr, Socket, Type};
use tempfile::TempDir;
use tonic::Code;
use zk_service_api::v1::JobStatus;
use zk_syscalls::hint::{CANCEL, header};

use crate::cluster::CLUSTER;
use crate::rig::guests::{oracle, oracle_stream, output};
use crate::rig::{Order, Site, assert_refused};

const ANSWERS: [u32; 5] = [0x5eed_0001, 7, 0xffff_ffff, 1 << 20, 42];

/// A folder of streams that a service may open.
struct Streams(TempDir);

impl Streams {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn option(&self) -> String {
        format!("--allow-hints {}", self.path(""))
    }

    fn file(&self, name: &str, records: &[Vec<u8>]) -> String {
        fs::write(self.path(name), records.concat()).unwrap();
        self.path(name)
    }

    /// A producer's socket, and its URI.
    fn listen(&self) -> (Socket, String) {
        let socket = Socket::new(Domain::UNIX, Type::SEQPACKET, None).unwrap();
        socket.bind(&SockAddr::unix(self.path("socket")).unwrap()).unwrap();
        socket.listen(1).unwrap();
        (socket, format!("unix://{}", self.path("socket")))
    }
}

fn naming(uri: &str, stream_hints: bool, questions: usize) -> Order {
    oracle(questions as u32)
        .with(|spec| (spec.hints_uri, spec.stream_hints) = (uri.into(), stream_hints))
}

fn send(to: &Socket, records: &[Vec<u8>]) {
    records.iter().for_each(|record| assert_eq!(to.send(record).unwrap(), record.len()));
}

#[test]
fn a_relayed_stream_outlives_the_workers_that_consume_it() {
    let (site, streams, records) =
        (Site::new().and_nats(), Streams::new(), oracle_stream(&ANSWERS));
    let server = site.serve(&format!("{CLUSTER} {}", streams.option()));
    let (listener, uri) = streams.listen();
    let (caller, order) = (server.caller(), naming(&uri, true, ANSWERS.len()));
    let mut first = site.worker("--hints");
    caller.submit(&order);

    // The producer says each answer once. The first worker dies with the stream half sent.
    let (producer, _) = listener.accept().unwrap();
    drop(listener);
    send(&producer, &records[..3]);
    server.await_event("hints relayed");
    first.await_event("first pass begun");
    first.kill();
    let mut late = site.worker("--hints");
    late.await_event("first pass begun");
    send(&producer, &records[3..]);

    // The worker that consumed the stream dies too. The last one never sees it.
    late.freeze_in_mid_shard(1);
    late.kill();
    let last = site.worker("");
    let verified = caller.await_proof(&order);
    assert_eq!(verified.output.as_bytes(), output(&ANSWERS));
    assert!(verified.shards >= 5 && server.events("hints relayed").len() >= 2);
    assert!(
        first.events("first pass done").is_empty() && last.events("first pass begun").is_empty()
    );
    site.await_no_private_artifacts();
}

#[test]
fn without_streaming_a_worker_with_hints_reads_the_uri_itself() {
    let (site, streams) = (Site::new().and_nats(), Streams::new());
    let server = site.serve(&format!("{CLUSTER} {}", streams.option()));
    let caller = server.caller();
    let order = naming(&streams.file("one", &oracle_stream(&[9])), false, 1);
    let (plain, unhinted) = (site.worker(""), oracle(1));
    caller.submit(&order);
    caller.submit(&unhinted);
    assert_eq!(caller.await_proof(&unhinted).output.as_bytes(), output(&[0]));
    assert_eq!(
        (caller.status(&order), plain.events("first pass begun").len()),
        (JobStatus::Running, 1)
    );

    let _hinted = site.worker("--hints");
    assert_eq!(caller.await_proof(&order).output.as_bytes(), output(&[9]));
    assert!(server.events("hints relayed").is_empty());

    let outside = Streams::new();
    symlink(outside.file("secret", &oracle_stream(&[9])), streams.path("link")).unwrap();
    let linked = naming(&streams.path("link"), false, 1);
    caller.submit(&linked);
    caller.await_failure(&linked, "may not open");
}

#[test]
fn a_stream_is_read_again_if_the_coordinator_died_amid_it() {
    let (site, streams) = (Site::new().and_nats(), Streams::new());
    let options = format!("{CLUSTER} {}", streams.option());
    let (mut first, worker) = (site.serve(&options), site.worker("--hints"));
    let (listener, uri) = streams.listen();
    let order = naming(&uri, true, 2);
    first.caller().submit(&order);
    let (producer, _) = listener.accept().unwrap();
    send(&producer, &oracle_stream(&[1, 2])[..2]);
    first.await_event("hints relayed");
    worker.await_event("first pass begun");
    first.kill();

    // Nothing of the first reading may be mixed into the second.
    let second = site.serve(&options);
    send(&listener.accept().unwrap().0, &oracle_stream(&[3, 4]));
    assert_eq!(second.caller().await_proof(&order).output.as_bytes(), output(&[3, 4]));
}

#[test]
fn a_stream_that_is_malformed_cancelled_stalled_or_too_long_fails_its_job() {
    let (site, streams) = (Site::new().and_nats(), Streams::new());
    // With no worker, only the coordinator can find the faults.
    let server =
        site.serve(&format!("{CLUSTER} {} --hints-timeout 2s --max-hints 64", streams.option()));
    let (good, (_listener, silent)) = (oracle_stream(&[1]), streams.listen());
    let with = |record: &[u8]| [good[0].clone(), record.to_vec(), good[2].clone()];
    for (uri, phrase) in [
        (streams.file("headless", &good[1..]), "must begin with START"),
        (streams.file("endless", &good[..2]), "without END"),
        (streams.file("cancelled", &with(&header(CANCEL, 0))), "cancelled the stream"),
        (streams.file("unknown", &with(&header(0xB000, 0))), "the code is unknown"),
        (streams.file("short", &with(&header(0x0200, 0))), "hint 1 (code 0x0200"),
        (streams.file("long", &oracle_stream(&ANSWERS)), "--max-hints"),
        (streams.path("missing"), "could not open"),
        (silent, "sent nothing for 2s"),
    ] {
        let order = naming(&uri, true, 1);
        server.caller().submit(&order);
        server.caller().await_failure(&order, phrase);
    }
}

#[test]
fn a_caller_can_name_only_what_the_operator_allowed() {
    let (site, allowed, outside) = (Site::new(), Streams::new(), Streams::new());
    let (secret, (listener, socket)) =
        (outside.file("secret", &oracle_stream(&[1])), outside.listen());
    listener.set_nonblocking(true).unwrap();
    let inside = allowed.file("inside", &oracle_stream(&[2]));
    let mut server = site.serve("");
    assert_refused(
        server.caller().try_submit(&naming(&inside, true, 1)),
        Code::PermissionDenied,
        "--allow-hints",
    );
    server.terminate();

    let server = site.serve(&allowed.option());
    let (caller, climbing) = (server.caller(), allowed.path(&format!("../..{secret}")));
    for uri in [&secret, &format!("file://{secret}"), &socket, &climbing] {
        assert_refused(
            caller.try_submit(&naming(uri, true, 1)),
            Code::PermissionDenied,
            "may not open",
        );
    }
    symlink(outside.path(""), allowed.path("door")).unwrap();
    let doors = ["door/secret", "door/missing", "door/socket"].map(|name| allowed.path(name));
    for uri in [&doors[0], &doors[1], &format!("unix://{}", doors[2])] {
        let order = naming(uri, true, 1);
        caller.submit(&order);
        caller.await_failure(&order, "may not open");
    }
    assert!(listener.accept().is_err());

    let order = naming(&inside, false, 1);
    caller.submit(&order);
    assert_eq!(caller.await_proof(&order).output.as_bytes(), output(&[2]));
}
