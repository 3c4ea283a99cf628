//! Who may call, and from where.

use std::net::SocketAddr;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use blake3::Hash;
use tonic::Status;

use crate::error::{Error, Result};

/// Load balancers ask without a token.
const OPEN_PREFIX: &str = "/grpc.health.v1.Health/";
const REFUSAL: &str = "the service wants its token, and was given none or another";

/// Holds the hash of the token, if there is one: hashes are compared in constant time.
#[derive(Clone, Copy)]
pub struct Gate(Option<Hash>);

impl Gate {
    pub fn new(token: Option<String>) -> Self {
        Self(token.map(|token| blake3::hash(token.as_bytes())))
    }

    pub async fn admit(State(gate): State<Self>, request: Request, next: Next) -> Response {
        let shown = request.headers().get(header::AUTHORIZATION).and_then(|it| it.to_str().ok());
        let shown = shown.and_then(|it| it.split_once(' '));
        let shown = shown.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let shown = shown.map(|(_, token)| blake3::hash(token.as_bytes()));
        match request.uri().path() {
            path if gate.0.is_none() || gate.0 == shown || path.starts_with(OPEN_PREFIX) => {
                next.run(request).await
            }
            "/metrics" => (StatusCode::UNAUTHORIZED, REFUSAL).into_response(),
            _ => Status::unauthenticated(REFUSAL).into_http(),
        }
    }
}

/// Fails if other machines could reach `address` without a token, or read what it carries.
pub fn check_exposure(address: SocketAddr, has_token: bool, may_carry_secrets: bool) -> Result {
    let need = if address.ip().is_loopback() {
        return Ok(());
    } else if !has_token {
        "a token; give --token-file, or set ZK_SERVICE_TOKEN"
    } else if !may_carry_secrets {
        "TLS; give --tls-cert and --tls-key, or --allow-plaintext on a network that you trust"
    } else {
        return Ok(());
    };
    Err(Error::failed(format!("other machines can reach {address}, so it needs {need}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_is_open_without_a_token_and_tls() {
        let check = |address: &str, token, tls| {
            check_exposure(address.parse().unwrap(), token, tls).map_err(|it| it.to_string())
        };
        for address in ["127.0.0.1:1", "[::1]:1"] {
            assert_eq!(check(address, false, false), Ok(()));
        }
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
            assert!(check(address, false, true).unwrap_err().contains("needs a token"));
            assert!(check(address, true, false).unwrap_err().contains("needs TLS"));
            assert_eq!(check(address, true, true), Ok(()));
        }
    }
}
