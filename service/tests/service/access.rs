//! Tokens and TLS, for callers and for workers.

use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;
use zk_service_api::Target;

use crate::rig::guests::sum;
use crate::rig::servers::{Daemon, http};
use crate::rig::{Caller, Process, Server, Site, assert_refused, block_on};

const TOKEN: &str = "0123456789abcdef-token";

#[test]
fn everything_but_health_needs_the_token() {
    let site = Site::new();
    let server = Server::start(site.serving("--backend mock").env("ZK_SERVICE_TOKEN", TOKEN));
    let caller = |token: Option<&str>| {
        Caller::new(&Target { url: site.url(), token: token.map(Into::into), ..Target::default() })
    };
    let order = sum(2, 3);
    for stranger in [None, Some(&TOKEN[1..]), Some("")].map(caller) {
        assert_refused(stranger.register(&order), Code::Unauthenticated, "token");
        assert_refused(stranger.prove(&order), Code::Unauthenticated, "token");
        assert_refused(stranger.receipt(&order, 0), Code::Unauthenticated, "token");
        block_on(HealthClient::new(stranger.0).check(HealthCheckRequest::default())).unwrap();
    }
    caller(Some(TOKEN)).submit(&order);
    assert!(http(site.port, "GET /metrics", "").starts_with("HTTP/1.1 401"));
    let metrics = http(site.port, "GET /metrics", &format!("Authorization: Bearer {TOKEN}\r\n"));
    assert!(metrics.contains("zk_jobs_accepted_total 1"), "{metrics}");
    assert!(!server.log().contains(TOKEN));
}

#[test]
fn no_other_address_is_served_without_a_token_and_tls() {
    let site = Site::new();
    site.write("token", TOKEN);
    // The database is wrong, so that nothing listens whatever the outcome.
    for (options, phrase) in [
        ("--allow-plaintext", "needs a token"),
        ("--token-file token", "needs TLS"),
        ("--token-file token --allow-plaintext", "--database takes"),
    ] {
        let ran =
            site.command(&format!("serve --listen 0.0.0.0:0 --database none {options}")).output();
        assert!(String::from_utf8_lossy(&ran.unwrap().stderr).contains(phrase), "{options}");
    }
}

#[test]
fn a_cluster_works_over_tls_with_tokens() {
    let mut site = Site::new();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    site.write("cert.pem", made.cert.pem());
    site.write("key.pem", made.signing_key.serialize_pem());
    site.write("token", format!("{TOKEN}\n"));
    let [cert, key] = ["cert.pem", "key.pem"].map(|name| site.path(name).display().to_string());
    let nats = Daemon::nats(&["--auth", "p@ss", "--tls", "--tlscert", &cert, "--tlskey", &key]);
    let broker = format!("--nats tls://p%40ss@127.0.0.1:{} --nats-ca cert.pem", nats.port);
    site.nats = Some(nats);
    let tls = "--tls-cert cert.pem --tls-key key.pem";
    let server = site.serve(&format!("--backend cluster --token-file token {tls} {broker}"));
    let worker = |options| {
        let place = format!("--coordinator {} --tls-ca cert.pem {broker}", server.url);
        Process::start(&mut site.command(&format!("worker {place} {options}")))
    };
    let mut stranger = worker("");
    assert_eq!(stranger.wait().code(), Some(1));
    assert!(stranger.log().contains("wants its token"));

    let (order, url, token) = (sum(2, 3), server.url.clone(), Some(TOKEN.to_owned()));
    let trusting = |pem: String| Target {
        url: url.clone(),
        token: token.clone(),
        authority: Some(pem.into()),
        allow_plaintext: false,
    };
    let other = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let plain = Target { url: site.url(), ..trusting(String::new()) };
    for target in [trusting(other.cert.pem()), plain] {
        assert!(Caller::new(&target).register(&order).is_err());
    }
    let (_worker, caller) = (worker("--token-file token"), Caller::new(&trusting(made.cert.pem())));
    caller.submit(&order);
    caller.await_proof(&order);
}

#[test]
fn a_worker_of_a_service_with_no_cluster_says_so() {
    let site = Site::new().and_nats();
    let _server = site.serve("");
    let ran = site.command(&format!("worker --coordinator {}", site.url())).output().unwrap();
    assert!(String::from_utf8_lossy(&ran.stderr).contains("not `cluster`"), "{ran:?}");
}
