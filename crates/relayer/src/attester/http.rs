//! An attester in another process.

use std::ops::Range;
use std::time::Duration;

use async_trait::async_trait;
use colortrace_client::rpc::{describe_http_error, http_client, public_name, read_body};
use colortrace_core::attestation::Attestation;
use serde::Serialize;
use url::Url;

use super::wire::{Answer, PacketsQuery, ReceiptQuery, Signed};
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
        Ok(Self { http: http_client(&url)?, url })
    }

    async fn get(&self, path: &str, query: impl Serialize) -> Result<Vec<u8>> {
        let mut url = self.url.clone();
        url.set_path(&format!("{}/{path}", self.url.path().trim_end_matches('/')));
        let response = self.http.get(url).query(&query).timeout(TIMEOUT).send().await;
        let response = response.map_err(|e| Error::Attester(describe_http_error(e, &self.url)))?;
        read_body(response, &self.url, MAX_ANSWER_BYTES).await.map_err(Error::Attester)
    }

    async fn ask(
        &self,
        what: &str,
        lane: Lane,
        query: impl Serialize,
    ) -> Result<Vec<Option<Attestation>>> {
        let body =
            self.get(&format!("v1/{what}/{}/{}", lane.source, lane.destination), query).await?;
        let malformed = || Error::Attester("its answer is malformed".into());
        let answer: Answer = serde_json::from_slice(&body).map_err(|_| malformed())?;
        let decode = |signed: Signed| signed.decode().ok_or_else(malformed);
        answer.attestations.into_iter().map(|signed| signed.map(decode).transpose()).collect()
    }
}

#[async_trait]
impl Attester for HttpAttester {
    fn name(&self) -> String {
        public_name(&self.url)
    }

    async fn check(&self) -> Result<()> {
        self.get("health", [("", ""); 0]).await.map(drop)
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
