//! Keeping API keys, and a server's own text, from reaching logs and terminals as they are.

use std::error::Error;

use url::Url;

/// Shorter parts of a URL, such as `v2`, are not keys, and hiding them would garble messages.
const SHORTEST_SECRET: usize = 6;
const LONGEST_MESSAGE: usize = 300;

/// The scheme, host and port. Providers put keys in the other parts.
pub fn public_name(url: &Url) -> String {
    url.origin().ascii_serialization()
}

/// `text` on one short line, without any part of `url` that may be a key.
pub fn redact(text: &str, url: &Url) -> String {
    let query = url.query().unwrap_or_default().split(['&', '=']);
    let parts = url.path().split('/').chain(query).chain([url.username()]).chain(url.password());
    let secrets = parts.filter(|part| part.len() >= SHORTEST_SECRET);
    let hidden = secrets.fold(text.to_owned(), |text, secret| text.replace(secret, "***"));
    hidden.chars().map(|c| if c.is_control() { ' ' } else { c }).take(LONGEST_MESSAGE).collect()
}

/// The root cause, such as "Connection refused", of a failed request to `url`.
pub fn describe_http_error(error: reqwest::Error, url: &Url) -> String {
    let error = error.without_url();
    let causes = std::iter::successors(error.source(), |&cause| cause.source());
    redact(&causes.last().map_or_else(|| error.to_string(), ToString::to_string), url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hides_every_part_that_can_hold_a_key() {
        let url = "https://someone:hunter22@rpc.example:8443/v2/pathsecret?key=querysecret";
        let parsed = url.parse().unwrap();
        assert_eq!(public_name(&parsed), "https://rpc.example:8443");
        assert_eq!(
            redact(&format!("bad\u{1b}[2J {url}"), &parsed),
            "bad [2J https://***:***@rpc.example:8443/v2/***?key=***"
        );
    }
}
