//! The one address of a service: gRPC for callers and workers, health, reflection and metrics.

mod access;
mod admission;
mod coordinator;
mod proving;
mod upload;

use std::sync::Arc;
use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use zk_service_api::cluster::coordinator_server::CoordinatorServer;
use zk_service_api::v1::proving_service_server::{ProvingServiceServer, SERVICE_NAME};
use zk_service_api::{causes, v1};

use self::access::Gate;
use self::coordinator::CoordinatorApi;
use self::proving::ProvingApi;
use crate::error::{Error, Result};
use crate::metrics;
use crate::options::{BackendKind, ServeOptions, read_file};
use crate::pins::Pins;
use crate::service::Service;

/// A peer that has vanished is noticed after twice this.
const KEEP_ALIVE: Duration = Duration::from_secs(20);

pub struct Api {
    server: Server,
    gate: Gate,
    pins: Pins,
}

impl Api {
    /// Checks all that can be before anything is opened.
    pub fn prepare(options: &ServeOptions) -> Result<Self> {
        let access = &options.access;
        let (token, tls) = (access.token()?, access.tls_cert.as_ref().zip(access.tls_key.as_ref()));
        let may_carry_secrets = tls.is_some() || access.allow_plaintext;
        access::check_exposure(options.listen, token.is_some(), may_carry_secrets)?;
        let mut server = Server::builder().accept_http1(true);
        if let Some((certificate, key)) = tls {
            let identity = Identity::from_pem(read_file(certificate)?, read_file(key)?);
            server =
                server.tls_config(ServerTlsConfig::new().identity(identity)).map_err(|it| {
                    Error::failed(format!("cannot use --tls-cert and --tls-key: {}", causes(&it)))
                })?;
        }
        let server = server.http2_keepalive_interval(Some(KEEP_ALIVE));
        Ok(Self { server, gate: Gate::new(token), pins: Pins::read(&access.pins)? })
    }

    /// Takes calls until `stop`, and then finishes those under way.
    pub async fn serve(mut self, service: &Arc<Service>, stop: &CancellationToken) -> Result {
        let (reporter, health) = tonic_health::server::health_reporter();
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(v1::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let ours = "the descriptors were made by the build";
        let mut routes =
            Routes::new(ProvingServiceServer::new(ProvingApi::new(service, self.pins)))
                .add_service(health)
                .add_service(reflection().build_v1().expect(ours))
                .add_service(reflection().build_v1alpha().expect(ours));
        if service.options.backend == BackendKind::Cluster {
            routes = routes.add_service(CoordinatorServer::new(CoordinatorApi(service.clone())));
        }
        let scraped = service.clone();
        let router = (routes.into_axum_router())
            .route("/metrics", axum::routing::get(move || scrape(scraped)))
            .layer(axum::middleware::from_fn_with_state(self.gate, Gate::admit));

        let listen = service.options.listen;
        let cannot_listen = |cause| Error::failed(format!("could not listen on {listen}: {cause}"));
        let incoming = TcpIncoming::bind(listen).map_err(cannot_listen)?.with_nodelay(Some(true));
        let address = incoming.local_addr().map_err(cannot_listen)?;
        let scheme = if service.options.access.tls_cert.is_some() { "https" } else { "http" };
        reporter.set_service_status(SERVICE_NAME, ServingStatus::Serving).await;
        let (url, backend) = (format!("{scheme}://{address}"), service.options.backend.name());
        tracing::info!(url, backend, "listening");

        let stopping = async {
            stop.run_until_cancelled(watch_health(service, &reporter)).await;
            report(&reporter, ServingStatus::NotServing).await;
        };
        let served = self.server.add_routes(router.into());
        let served = served.serve_with_incoming_shutdown(incoming, stopping).await;
        served.map_err(|cause| Error::failed(format!("could not serve: {}", causes(&cause))))
    }
}

/// The service is healthy while its database answers.
async fn watch_health(service: &Service, reporter: &HealthReporter) {
    let mut last = ServingStatus::Serving;
    loop {
        tokio::time::sleep(service.poll_interval()).await;
        let answers = service.db.outbox().await.is_ok();
        let status = if answers { ServingStatus::Serving } else { ServingStatus::NotServing };
        if std::mem::replace(&mut last, status) != status {
            report(reporter, status).await;
        }
    }
}

async fn report(reporter: &HealthReporter, status: ServingStatus) {
    for name in ["", SERVICE_NAME] {
        reporter.set_service_status(name, status).await;
    }
}

async fn scrape(service: Arc<Service>) -> Response {
    match service.db.census().await {
        Ok(census) => {
            let text = service.metrics.render(&census);
            ([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], text).into_response()
        }
        Err(error) => (StatusCode::SERVICE_UNAVAILABLE, error.to_string()).into_response(),
    }
}
