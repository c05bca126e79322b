//! Serves the dashboard from inside the binary.

use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::Router;
use include_dir::{include_dir, Dir};

/// app/web/dist, or nothing if it had not been built when this binary was.
static BUILT: Dir = include_dir!("$COLORTRACE_DASHBOARD_DIR");

const INDEX: &str = "index.html";
const NOT_BUILT: &[u8] = include_bytes!("not-built.html");

/// Scripts come from here alone. RPC endpoints can be anywhere, and wallets' icons are data URLs.
const POLICY: &str = "default-src 'self'; connect-src *; img-src 'self' data:; base-uri 'none'; \
                      frame-ancestors 'none'";

/// Answers every path that no other route takes. The page reads `network.json` from beside itself.
pub fn router() -> Router {
    Router::new().fallback_service(get(async |uri: Uri| respond(&BUILT, uri.path())))
}

fn respond(files: &Dir<'static>, path: &str) -> Response {
    let name = Some(path.trim_start_matches('/')).filter(|name| !name.is_empty()).unwrap_or(INDEX);
    let contents = match files.get_file(name) {
        Some(file) => file.contents(),
        None if name == INDEX => NOT_BUILT,
        None => return (StatusCode::NOT_FOUND, "There is no such page.").into_response(),
    };
    // An asset's name holds the hash of its contents.
    let cache =
        if name.starts_with("assets/") { "max-age=31536000, immutable" } else { "no-cache" };
    let media_type = media_type(name);
    let headers = [
        (CONTENT_TYPE, media_type.as_str()),
        (CACHE_CONTROL, cache),
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, contents).into_response()
}

fn media_type(name: &str) -> String {
    let guess = mime_guess::from_path(name).first_or_octet_stream();
    if guess.type_() == mime_guess::mime::TEXT {
        format!("{guess}; charset=utf-8")
    } else {
        guess.to_string()
    }
}

#[cfg(test)]
mod tests {
    use include_dir::{DirEntry, File};

    use super::*;

    async fn text(response: Response) -> String {
        let bytes = axum::body::to_bytes(response.into_body(), usize::MAX).await.unwrap();
        String::from_utf8(bytes.into()).unwrap()
    }

    /// With `nosniff`, a browser refuses a script or a style sheet of another type.
    #[test]
    fn names_the_media_types_that_browsers_need() {
        for (name, expected) in [
            ("index.html", "text/html; charset=utf-8"),
            ("assets/a.js", "text/javascript; charset=utf-8"),
            ("assets/a.css", "text/css; charset=utf-8"),
            ("icon.svg", "image/svg+xml"),
            ("assets/a.woff2", "font/woff2"),
            ("LICENSE", "application/octet-stream"),
        ] {
            assert_eq!(media_type(name), expected);
        }
    }

    #[tokio::test]
    async fn says_how_to_build_a_missing_dashboard() {
        assert!(text(respond(&Dir::new("", &[]), "/")).await.contains("make localnet"));
    }

    #[tokio::test]
    async fn serves_its_own_files_and_no_others() {
        static FILES: Dir = Dir::new("", &[DirEntry::File(File::new("index.html", b"built"))]);
        assert_eq!(text(respond(&FILES, "/")).await, "built");
        for path in ["/missing.js", "/../Cargo.toml"] {
            assert_eq!(respond(&FILES, path).status(), StatusCode::NOT_FOUND, "{path}");
        }
    }
}
