//! Reaching a service, under the rules that keep private input and tokens off open wires.

use std::error::Error;
use std::net::IpAddr;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Code, Request, Status};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// A peer that has vanished is noticed after twice this.
const KEEP_ALIVE: Duration = Duration::from_secs(20);

/// A channel that connects when it is used, and again whenever it has broken.
pub type Connection = InterceptedService<Channel, Bearer>;

/// A service, and how to be admitted to it.
#[derive(Clone, Default)]
pub struct Target {
    /// `http://HOST:PORT` or `https://HOST:PORT`.
    pub url: String,
    /// What it wants as the bearer's token.
    pub token: Option<String>,
    /// The certificates to trust in place of the system's, in PEM.
    pub authority: Option<Vec<u8>>,
    /// Whether `http://` may leave this machine.
    pub allow_plaintext: bool,
}

/// Puts the token on each call.
#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request.metadata_mut().insert("authorization", value.clone());
        }
        Ok(request)
    }
}

impl Target {
    /// Fails if it may not be connected to. This opens nothing.
    pub fn check(&self) -> Result<(), String> {
        self.endpoint().and(self.bearer()).map(drop)
    }

    /// Its connection. This needs a Tokio runtime.
    pub fn connect(&self) -> Result<Connection, String> {
        Ok(InterceptedService::new(self.endpoint()?.connect_lazy(), self.bearer()?))
    }

    fn endpoint(&self) -> Result<Endpoint, String> {
        // The URL is not quoted, as a wrong one may hold a password.
        let wrong = || "a service's URL is http://HOST:PORT or https://HOST:PORT".to_owned();
        let uri: Uri = self.url.parse().map_err(|_| wrong())?;
        let is_plain = |part: &&tonic::codegen::http::uri::Authority| !part.as_str().contains('@');
        let host = uri.authority().filter(is_plain).ok_or_else(wrong)?.host().to_owned();
        if host.is_empty() || uri.path() != "/" || uri.query().is_some() {
            return Err(wrong());
        }
        let endpoint = Endpoint::from(uri.clone())
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(KEEP_ALIVE)
            .keep_alive_timeout(KEEP_ALIVE);
        match uri.scheme_str() {
            Some("http") if self.allow_plaintext || is_loopback(&host) => Ok(endpoint),
            Some("http") => Err(format!(
                "{} is not on this machine, and private input would travel there unencrypted; \
                 use https://, or --allow-plaintext on a network that you trust",
                self.url
            )),
            Some("https") => {
                let tls = ClientTlsConfig::new().domain_name(host.trim_matches(['[', ']']));
                let tls = match &self.authority {
                    Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                    None => tls.with_native_roots(),
                };
                endpoint.tls_config(tls).map_err(|it| format!("cannot use TLS: {}", causes(&it)))
            }
            _ => Err(wrong()),
        }
    }

    fn bearer(&self) -> Result<Bearer, String> {
        let header = |token: &String| {
            let value = AsciiMetadataValue::try_from(format!("Bearer {token}")).ok();
            let mut value =
                value.filter(|_| token.is_ascii()).ok_or("a token is printable ASCII")?;
            value.set_sensitive(true);
            Ok::<_, String>(value)
        };
        self.token.as_ref().map(header).transpose().map(Bearer)
    }
}

/// Whether a URL's `host` is this machine, by its spelling alone.
pub fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}

/// Whether the same call may succeed later: the service said so, or the connection broke.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    matches!(status.code(), Unavailable | Unknown | Internal | Cancelled | DeadlineExceeded)
}

/// `error` and those behind it, on one line and without repeats.
pub fn causes(error: &dyn Error) -> String {
    let mut text = error.to_string();
    for cause in std::iter::successors(error.source(), |&it| it.source()).map(ToString::to_string) {
        if !text.contains(&cause) {
            text += &format!(": {cause}");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(url: &str, allow_plaintext: bool) -> Result<(), String> {
        Target { url: url.into(), allow_plaintext, ..Target::default() }.check()
    }

    #[test]
    fn plaintext_leaves_the_machine_only_with_a_waiver() {
        for url in
            ["http://127.0.0.1:1", "http://127.9.9.9:1/", "http://[::1]:1", "http://localhost"]
        {
            assert_eq!(check(url, false), Ok(()));
        }
        for url in ["http://192.0.2.1:1", "http://localhost.example:1", "http://127.0.0.1.example"]
        {
            assert!(check(url, false).unwrap_err().contains("unencrypted"), "{url}");
            assert_eq!(check(url, true), Ok(()));
        }
    }

    #[test]
    fn what_is_no_url_of_a_service_is_refused() {
        for url in
            ["", "localhost:1", "ftp://localhost", "http://a:b@localhost", "http://localhost/a"]
        {
            assert!(check(url, true).unwrap_err().contains("http://HOST:PORT"), "{url}");
        }
    }
}
