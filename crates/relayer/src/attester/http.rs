//! An attester in another process.

use std::ops::Range;
use std::time::Duration;

use async_trait::async_trait;
use colortrace_client::rpc::{describe_http_error, public_name};
use colortrace_core::attestation::Attestation;
use serde::Serialize;
use url::Url;

use super::wire::{Answer, PacketsQuery, ReceiptQuery};
use super::Attester;
use crate::{Error, Lane, Result};

const TIMEOUT: Duration = Duration::from_secs(10);
/// A full batch takes about a quarter of this.
const MAX_ANSWER_BYTES: usize = 64 * 1024;

pub struct HttpAttester {
    url: Url,
    http: reqwest::Client,
}

impl HttpAttester {
    pub fn new(url: Url) -> Result<Self> {
        if !matches!(url.scheme(), "http" | "https") {
            let why = format!("an attester's URL is http or https, not {}", url.scheme());
            return Err(Error::BadRequest(why));
        }
        // An attester is not trusted, so it may not point the relayer at another server.
        let http = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let http = http.use_rustls_tls().timeout(TIMEOUT).build();
        Ok(Self { http: http.map_err(|error| Error::Attester(error.to_string()))?, url })
    }

    async fn ask(
        &self,
        what: &str,
        lane: Lane,
        query: impl Serialize,
    ) -> Result<Vec<Option<Attestation>>> {
        let mut url = self.url.clone();
        let base = self.url.path().trim_end_matches('/');
        url.set_path(&format!("{base}/v1/{what}/{}/{}", lane.source, lane.destination));
        let failed = |error| Error::Attester(describe_http_error(error, &self.url));
        let response = self.http.get(url).query(&query).send().await;
        let mut response = response.and_then(|found| found.error_for_status()).map_err(failed)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            body.extend(chunk);
            if body.len() > MAX_ANSWER_BYTES {
                return Err(Error::Attester("its answer is too long".into()));
            }
        }
        let answer: Answer = serde_json::from_slice(&body)
            .map_err(|_| Error::Attester("its answer is malformed".into()))?;
        Ok(answer.attestations.iter().map(|signed| signed.as_ref()?.decode()).collect())
    }
}

#[async_trait]
impl Attester for HttpAttester {
    fn name(&self) -> String {
        public_name(&self.url)
    }

    async fn packets(&self, lane: Lane, sequences: &[u64]) -> Result<Vec<Option<Attestation>>> {
        let sequences = sequences.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        self.ask("packets", lane, PacketsQuery { sequences }).await
    }

    async fn receipt(&self, lane: Lane, range: Range<u64>) -> Result<Option<Attestation>> {
        let query = ReceiptQuery { first: range.start, end: range.end };
        Ok(self.ask("receipts", lane, query).await?.pop().flatten())
    }
}
