//! Files and Unix sockets, by their URIs.

use std::{fs, thread};

use socket2::{Domain, SockAddr, Socket, Type};
use zk_hints::{Error, ErrorKind, HintsStream};

use crate::streams::*;

/// What a producer that sends `messages` and closes gives.
fn over_a_socket(messages: Vec<Vec<u8>>, options: &str) -> Result<Kept, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("socket");
    // The prover is early, and must try again.
    let stream = HintsStream::open(&format!("unix://{}{options}", path.display())).unwrap();
    let listener = Socket::new(Domain::UNIX, Type::SEQPACKET, None).unwrap();
    listener.bind(&SockAddr::unix(&path).unwrap()).unwrap();
    listener.listen(1).unwrap();
    thread::spawn(move || {
        let (socket, _) = listener.accept()?;
        messages.iter().try_for_each(|message| socket.send(message).map(drop))
    });
    process(stream)
}

#[test]
fn every_transport_carries_a_hint_larger_than_a_message() {
    let large = hint(DOUBLE, &[1; 300_000]);
    let bytes = whole(std::slice::from_ref(&large));
    let results = vec![(DOUBLE, vec![0x0202_0202_0202_0202; 37_500])];
    let expected = Ok(Kept { results, ends: 1, ..Kept::default() });

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &bytes).unwrap();
    for scheme in ["", "file://"] {
        let stream = HintsStream::open(&format!("{scheme}{}", file.path().display())).unwrap();
        assert_eq!(process(stream), expected);
    }
    assert_eq!(over_a_socket(bytes.chunks(MESSAGE_BYTES).map(Vec::from).collect(), ""), expected);
    let pieces = large[8..].chunks(MESSAGE_BYTES - 8).map(|piece| [&large[..8], piece].concat());
    let messages = [vec![START.into()], pieces.collect(), vec![END.into()]].concat();
    assert_eq!(over_a_socket(messages, "?framing=chunked"), expected);
}

#[test]
fn a_socket_that_closes_early_or_sends_too_much_is_an_error() {
    let error = over_a_socket(vec![START.into(), hint(SHA256, b"a")], "").unwrap_err();
    assert!(error.to_string().contains("after hint 1 (code 0x0100, SHA-256)"), "{error}");
    let error = over_a_socket(vec![whole(&[hint(SHA256, &[0; MESSAGE_BYTES])])], "").unwrap_err();
    assert!(error.to_string().contains("longer than the limit of 131072"), "{error}");
}

#[test]
fn a_wrong_uri_is_refused() {
    for uri in ["ftp://a", "unix://", "unix://a?speed=1", "file://a?framing=chunked"] {
        assert_eq!(HintsStream::open(uri).unwrap_err().kind(), ErrorKind::Usage, "{uri}");
    }
    for path in ["no such file", "."] {
        assert_eq!(HintsStream::open(path).unwrap_err().kind(), ErrorKind::Transport);
    }
}
