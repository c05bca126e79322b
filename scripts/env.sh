# shellcheck shell=bash
# Sourced by every script. Build caches live outside the checkout, so a fresh clone reuses them.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export COLORTRACE_CACHE=${COLORTRACE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/colortrace}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$COLORTRACE_CACHE/target}
export PATH=$COLORTRACE_CACHE/tools/bin:$PATH

# The system's OpenSSL saves minutes over the copy that the Solana crates would compile.
if pkg-config --exists openssl 2>/dev/null; then export OPENSSL_NO_VENDOR=1; fi
