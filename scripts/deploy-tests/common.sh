# shellcheck shell=bash
# What test-anchor-deploy and test-agave share.

step() { echo "== ${SECONDS}s: $*"; }
fail() { echo "FAILED: $*" >&2; exit 1; }

# Runs a command that must fail, and must say why.
refused() {
  local reason=$1 output
  shift
  if output=$("$@" 2>&1); then fail "this should have failed: $*"; fi
  grep -q -- "$reason" <<<"$output" || fail "expected \"$reason\", and got: $output"
}

# Ends what this shell has started in the background.
stop_jobs() {
  local job
  for job in $(jobs -p); do kill "$job" 2>/dev/null || true; done
  wait
}

# Writes the key of NAME, of up to 32 bytes, to FILE. Anyone can derive it: use it nowhere else.
write_test_keypair() {
  node --input-type=module - "$1" >"$2" <<'JS'
import { createKeyPairFromPrivateKeyBytes } from "@solana/kit";
const seed = Buffer.alloc(32, process.argv[2]);
const { publicKey } = await createKeyPairFromPrivateKeyBytes(seed);
const address = new Uint8Array(await crypto.subtle.exportKey("raw", publicKey));
console.log(JSON.stringify([...seed, ...address]));
JS
}

# Moves to a copy of CHECKOUT in the empty FOLDER, and builds the programs there under new ids. The
# ids are the same on every run, so that their bytecode stays in the cache.
build_under_new_ids() {
  local checkout=$1 folder=$2 program
  tar -C "$checkout" -c --exclude=target --exclude=node_modules --exclude=.git . |
    tar -x -C "$folder"
  cd "$folder" || exit
  ln -s "$checkout/node_modules" node_modules
  # Anchor looks for bytecode and keys in Cargo's target directory.
  export CARGO_TARGET_DIR=$folder/target
  mkdir -p target/deploy
  for program in color_token color_vault; do
    write_test_keypair $program target/deploy/$program-keypair.json
  done
  anchor keys sync
  scripts/programs color-token color-vault
}

# Names the new ids in a CONFIG that lies beside target/deploy, in a folder of its own.
name_new_ids() {
  cat >>"$1" <<'TOML'

[programs]
token = "../deploy/color_token-keypair.json"
vault = "../deploy/color_vault-keypair.json"
TOML
}
