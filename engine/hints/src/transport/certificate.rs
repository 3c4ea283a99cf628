//! Which certificates a QUIC producer may have.

use std::net::IpAddr;
use std::sync::Arc;

use quinn::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use quinn::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use quinn::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use quinn::rustls::{
    ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme, version,
};

/// The SHA-256 hash of a certificate in DER.
pub type Fingerprint = [u8; 32];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    Pinned(Fingerprint),
    /// Any certificate, as the producer is on this machine.
    Loopback,
    /// One that the system's authorities have issued for the host's name.
    Authorities,
}

impl Trust {
    pub fn of(peer: IpAddr, pinned: Option<Fingerprint>) -> Self {
        match pinned {
            Some(fingerprint) => Self::Pinned(fingerprint),
            None if peer.to_canonical().is_loopback() => Self::Loopback,
            None => Self::Authorities,
        }
    }

    pub fn config(self) -> Result<ClientConfig, Error> {
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, as the book says")]
        let provider = Arc::new(crypto::ring::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&[&version::TLS13])?;
        let pinned = match self {
            Self::Pinned(fingerprint) => Some(fingerprint),
            Self::Loopback => None,
            Self::Authorities => {
                let mut roots = RootCertStore::empty();
                roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
                return Ok(builder.with_root_certificates(roots).with_no_client_auth());
            }
        };
        let verifier = Arc::new(WithoutAuthority { pinned, algorithms });
        Ok(builder.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth())
    }
}

/// Takes the pinned certificate, or any if there is none. The producer must still hold its key.
#[derive(Debug)]
struct WithoutAuthority {
    pinned: Option<Fingerprint>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for WithoutAuthority {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let found = ring::digest::digest(&ring::digest::SHA256, certificate);
        if self.pinned.is_none_or(|pinned| pinned == found.as_ref()) {
            return Ok(ServerCertVerified::assertion());
        }
        let found: String = found.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        Err(Error::General(format!("the certificate's fingerprint is {found}, not the pinned one")))
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
