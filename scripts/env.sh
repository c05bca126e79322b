# shellcheck shell=bash
# Sourced by every script. Build caches live outside the checkout, so a fresh clone reuses them.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export COLORTRACE_CACHE=${COLORTRACE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/colortrace}
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$COLORTRACE_CACHE/target}
export PATH=$COLORTRACE_CACHE/tools/bin:$PATH:$COLORTRACE_CACHE/agave/bin

# The system's OpenSSL saves minutes over the copy that the Solana crates would compile.
if pkg-config --exists openssl 2>/dev/null; then export OPENSSL_NO_VENDOR=1; fi

# The `colortrace` binary embeds the bytecode from here, and the TypeScript tests run that binary.
export COLORTRACE_BYTECODE_DIR=$root/target/deploy
export COLORTRACE_BIN=$CARGO_TARGET_DIR/debug/colortrace

# The folder of PostgreSQL's server, which Debian keeps off the PATH.
postgres_tools() {
  local found
  found=$(command -v pg_ctl || printf '%s\n' /usr/lib/postgresql/*/bin/pg_ctl | sort -V | tail -1)
  [ -x "$found" ] && dirname "$found"
}

apt_install() {
  if ! command -v apt-get >/dev/null; then
    echo "Install these with your package manager, then try again: $*" >&2
    return 1
  fi
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@"
}
