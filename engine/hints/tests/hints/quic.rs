//! `quic://`, against a producer on loopback.

use std::net::Ipv4Addr;

use quinn::rustls::pki_types::PrivateKeyDer;
use quinn::{Endpoint, ServerConfig};
use zk_hints::{Error, ErrorKind, HintsStream};

use crate::streams::*;

/// What a producer of `messages` gives. `options` makes the URI's from the certificate's fingerprint.
fn over_quic(messages: Vec<Vec<u8>>, options: fn(&str) -> String) -> Result<Kept, Error> {
    let made = rcgen::generate_simple_self_signed(["producer".to_owned()]).unwrap();
    let hash = ring::digest::digest(&ring::digest::SHA256, made.cert.der());
    let fingerprint: String = hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect();
    let key = PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    let config = ServerConfig::with_single_cert(vec![made.cert.der().clone()], key).unwrap();

    let runtime = tokio::runtime::Runtime::new().unwrap();
    let listen = async { Endpoint::server(config, (Ipv4Addr::LOCALHOST, 0).into()) };
    let endpoint = runtime.block_on(listen).unwrap();
    let uri = format!("quic://{}{}", endpoint.local_addr().unwrap(), options(&fingerprint));
    runtime.spawn(async move {
        let connection = endpoint.accept().await?.await.ok()?;
        // Of two streams, the later one is written first.
        for pair in messages.chunks(2) {
            let mut streams = Vec::new();
            for message in pair {
                streams.push((connection.open_uni().await.ok()?, message));
            }
            for (stream, message) in streams.iter_mut().rev() {
                stream.write_all(message).await.ok()?;
                stream.finish().ok()?;
            }
            // Closing would drop what has not been acknowledged.
            streams[0].0.stopped().await.ok()?;
        }
        if messages.last()?.ends_with(&END) {
            connection.closed().await;
        }
        Some(())
    });
    process(HintsStream::open(&uri).unwrap())
}

#[test]
fn messages_are_taken_in_the_order_of_their_streams() {
    let small = (0..200).map(|byte| hint(DOUBLE, &[byte]));
    let bytes = whole(&small.chain([hint(DOUBLE, &[1; 300_000])]).collect::<Vec<_>>());
    let (head, tail) = bytes.split_at(3200);
    let messages = head.chunks(16).chain(tail.chunks(MESSAGE_BYTES)).map(Vec::from).collect();
    let kept = over_quic(messages, |_| String::new()).unwrap();
    assert!(kept.results.len() == 201 && kept == process(of_messages(vec![bytes])).unwrap());
}

#[test]
fn a_pinned_certificate_must_be_the_producers() {
    assert_eq!(over_quic(vec![whole(&[])], |it| format!("?fingerprint={it}")).unwrap().ends, 1);
    let other = |_: &str| format!("?fingerprint={}", ["ab"; 32].join(":"));
    let error = over_quic(vec![whole(&[])], other).unwrap_err();
    assert!(error.to_string().contains("not the pinned one"), "{error}");
}

#[test]
fn a_producer_that_leaves_or_sends_too_much_is_an_error() {
    let error = over_quic(vec![START.into()], |_| String::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Transport, "{error}");
    let long = whole(&[hint(SHA256, &[0; MESSAGE_BYTES])]);
    let error = over_quic(vec![long], |_| String::new()).unwrap_err();
    assert!(error.to_string().contains("longer than the limit of 131072"), "{error}");
}

#[test]
fn a_wrong_uri_is_refused() {
    for rest in ["127.0.0.1", "127.0.0.1:70000", ":1", "127.0.0.1:1?fingerprint=ab"] {
        let error = HintsStream::open(&format!("quic://{rest}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage, "{rest}");
    }
}
