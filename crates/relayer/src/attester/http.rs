//! An attester in another process.

use std::time::Duration;

use async_trait::async_trait;
use colortrace_client::rpc::{describe_http_error, http_client, public_name, read_body};
use serde::Serialize;
use url::Url;

use super::wire::{Numbers, Reply};
use super::{Answer, Attester, Subject};
use crate::{Error, Lane, Result};

const TIMEOUT: Duration = Duration::from_secs(10);
/// The longest list of missing packets takes a sixth of this.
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
}

#[async_trait]
impl Attester for HttpAttester {
    fn name(&self) -> String {
        public_name(&self.url)
    }

    async fn check(&self) -> Result<()> {
        self.get("health", [("", ""); 0]).await.map(drop)
    }

    async fn attest(&self, subject: Subject, lane: Lane, sequences: &[u64]) -> Result<Answer> {
        let sequences = sequences.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        let path = format!("v1/{}/{}/{}", subject.path(), lane.source, lane.destination);
        let body = self.get(&path, Numbers { sequences }).await?;
        let answer = serde_json::from_slice(&body).ok().and_then(Reply::decode);
        answer.ok_or_else(|| Error::Attester("its answer is malformed".into()))
    }
}
