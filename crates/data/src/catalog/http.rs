//! One download over HTTP: its proxy, the certificates that it trusts, and its second tries.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

/// The waits before each further try, unless the server names its own.
const WAITS: [Duration; 3] = [
    Duration::from_millis(250),
    Duration::from_millis(750),
    Duration::from_secs(2),
];
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// The statuses that say "not now".
const PASSING: [u16; 6] = [408, 429, 500, 502, 503, 504];

pub(crate) struct Failure {
    pub(crate) cause: String,
    /// Whether any other file of the host would fail too.
    pub(crate) holds_for_host: bool,
}

/// Why one try failed.
enum Setback {
    /// Another may succeed, after the wait that the server asks for.
    Passing(String, Option<Duration>),
    Certificate(String),
    Lasting(Failure),
}

/// The body at an address, of at most `limit` bytes.
pub(crate) fn get(address: &str, limit: u64) -> Result<Vec<u8>, Failure> {
    let for_host = |cause: String| Failure {
        cause,
        holds_for_host: true,
    };
    let proxy = proxy_for(address, |name| std::env::var(name).ok()).map_err(for_host)?;
    let (mut roots, mut waits) = (RootCerts::WebPki, WAITS.into_iter());
    loop {
        match try_once(&agent(proxy.clone(), roots.clone()), address, limit) {
            Ok(body) => return Ok(body),
            Err(Setback::Lasting(failure)) => return Err(failure),
            Err(Setback::Certificate(_)) if matches!(roots, RootCerts::WebPki) => {
                roots = system_roots()
            }
            Err(Setback::Certificate(cause)) => {
                return Err(for_host(format!(
                    "{cause}; if a proxy signs the certificate, set SSL_CERT_FILE to the file of \
                     the proxy's certificate authority"
                )));
            }
            Err(Setback::Passing(cause, Some(wait))) if wait > LONGEST_WAIT => {
                return Err(for_host(format!(
                    "{cause}, and the server asks for a wait of {} s",
                    wait.as_secs()
                )));
            }
            Err(Setback::Passing(cause, asked)) => match waits.next() {
                Some(wait) => std::thread::sleep(asked.unwrap_or(wait)),
                None => {
                    return Err(Failure {
                        cause,
                        holds_for_host: asked.is_some(),
                    });
                }
            },
        }
    }
}

fn try_once(agent: &Agent, address: &str, limit: u64) -> Result<Vec<u8>, Setback> {
    let mut response = agent.get(address).call().map_err(classify)?;
    if response.status().is_success() {
        return response
            .body_mut()
            .with_config()
            .limit(limit)
            .read_to_vec()
            .map_err(classify);
    }
    let cause = format!("HTTP status {}", response.status());
    if !PASSING.contains(&response.status().as_u16()) {
        return Err(Setback::Lasting(Failure {
            cause,
            holds_for_host: false,
        }));
    }
    let header = response
        .headers()
        .get("retry-after")
        .and_then(|value| value.to_str().ok());
    Err(Setback::Passing(
        cause,
        header.and_then(|text| retry_after(text, SystemTime::now())),
    ))
}

fn classify(error: ureq::Error) -> Setback {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    let cause = error.to_string();
    let tls_fault = match &error {
        ureq::Error::Rustls(fault) => Some(fault),
        ureq::Error::Io(fault) => fault
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<rustls::Error>()),
        _ => None,
    };
    if matches!(tls_fault, Some(rustls::Error::InvalidCertificate(_))) {
        return Setback::Certificate(cause);
    }
    match error {
        ureq::Error::Io(fault)
            if matches!(
                fault.kind(),
                ConnectionReset | ConnectionAborted | BrokenPipe | UnexpectedEof
            ) =>
        {
            Setback::Passing(cause, None)
        }
        ureq::Error::BodyExceedsLimit(_) => Setback::Lasting(Failure {
            cause,
            holds_for_host: false,
        }),
        _ => Setback::Lasting(Failure {
            cause,
            holds_for_host: true,
        }),
    }
}

/// `Retry-After` holds seconds or a date.
fn retry_after(text: &str, now: SystemTime) -> Option<Duration> {
    match text.trim().parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => Some(
            httpdate::parse_http_date(text)
                .ok()?
                .duration_since(now)
                .unwrap_or_default(),
        ),
    }
}

/// Those that `SSL_CERT_FILE` and `SSL_CERT_DIR` name, or else the system's.
fn system_roots() -> RootCerts {
    let found = rustls_native_certs::load_native_certs().certs;
    RootCerts::Specific(Arc::new(
        found
            .iter()
            .map(|der| Certificate::from_der(der).to_owned())
            .collect(),
    ))
}

fn agent(proxy: Option<Proxy>, roots: RootCerts) -> Agent {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which public, checksummed files do not need"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = Agent::config_builder()
        .tls_config(
            TlsConfig::builder()
                .unversioned_rustls_crypto_provider(provider)
                .root_certs(roots)
                .build(),
        )
        .proxy(proxy)
        .http_status_as_error(false)
        .timeout_resolve(Some(Duration::from_secs(4)))
        .timeout_connect(Some(Duration::from_secs(4)))
        .timeout_recv_response(Some(Duration::from_secs(6)))
        .timeout_global(Some(Duration::from_secs(20)));
    config.build().new_agent()
}

/// The proxy of the address's own scheme comes before `ALL_PROXY`, as in curl. One that cannot be
/// used is an error, so that no download goes around it.
fn proxy_for(
    address: &str,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Proxy>, String> {
    let uri: Uri = address
        .parse()
        .map_err(|cause| format!("it is not an address: {cause}"))?;
    let first_set = |names: &[&'static str]| {
        names
            .iter()
            .find_map(|&name| Some((name, variable(name).filter(|value| !value.is_empty())?)))
    };
    let (secure, all, plain) = (
        ["https_proxy", "HTTPS_PROXY"],
        ["all_proxy", "ALL_PROXY"],
        ["http_proxy", "HTTP_PROXY"],
    );
    let order = if uri.scheme_str() == Some("https") {
        [secure, all, plain]
    } else {
        [plain, all, secure]
    };
    let Some((name, value)) = first_set(order.as_flattened()) else {
        return Ok(None);
    };

    let host = uri.host().unwrap_or_default().to_ascii_lowercase();
    let exempt = first_set(&["no_proxy", "NO_PROXY"])
        .unwrap_or_default()
        .1
        .to_ascii_lowercase();
    let covers_host = |entry: &str| {
        let domain = entry.trim().trim_start_matches(['*', '.']);
        entry.trim() == "*" || host == domain || host.ends_with(&format!(".{domain}"))
    };
    // A proxy would look for a mirror on its own machine, not on ours.
    if ["127.0.0.1", "localhost", "[::1]"].contains(&host.as_str())
        || exempt.split(',').any(covers_host)
    {
        return Ok(None);
    }
    Proxy::new(&value)
        .map(Some)
        .map_err(|_| format!("{name} is not the address of an HTTP or SOCKS proxy"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn proxy(address: &str, variables: &[(&str, &str)]) -> Result<Option<String>, String> {
        let variable = |name: &str| {
            variables
                .iter()
                .find(|it| it.0 == name)
                .map(|it| it.1.to_owned())
        };
        Ok(proxy_for(address, variable)?.map(|proxy| proxy.host().to_owned()))
    }

    #[test]
    fn the_proxy_of_the_scheme_comes_first_and_none_is_passed_over() {
        let (address, socks) = (
            "https://files.example/a",
            ("ALL_PROXY", "socks5://socks:1080"),
        );
        let secure = ("HTTPS_PROXY", "http://secure:3128");
        assert_eq!(proxy(address, &[socks, secure]), Ok(Some("secure".into())));
        assert_eq!(proxy(address, &[socks]), Ok(Some("socks".into())));
        assert_eq!(
            proxy(address, &[secure, ("NO_PROXY", "other, .example")]),
            Ok(None)
        );
        assert_eq!(proxy("http://127.0.0.1:8000/a", &[socks, secure]), Ok(None));
        assert!(
            proxy(address, &[("HTTPS_PROXY", "gopher://old")])
                .unwrap_err()
                .contains("HTTPS_PROXY")
        );
    }

    #[test]
    fn a_wait_is_read_from_seconds_or_a_date() {
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(10);
        let waits = [
            "7",
            "Thu, 01 Jan 1970 00:00:17 GMT",
            "Thu, 01 Jan 1970 00:00:01 GMT",
            "soon",
        ];
        assert_eq!(
            waits.map(|text| retry_after(text, now).map(|wait| wait.as_secs())),
            [Some(7), Some(7), Some(0), None]
        );
    }
}
