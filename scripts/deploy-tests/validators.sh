# shellcheck shell=bash
# Starting and reading test validators.

# It holds the genesis SOL, and is every program's upgrade authority.
deployer=$PWD/target/deployer.json
# The processes that must stay up.
running=()

# Starts a command in the background, and writes its output to LOG.
start() {
  "${@:2}" >>"$1" 2>&1 &
  running[$!]=$1
}

stop() {
  unset "running[$1]"
  kill "$1"
  wait "$1" || true
}

# Repeats a command until it succeeds. WHAT names the condition.
await() {
  local deadline=$((SECONDS + 600)) process
  until "${@:2}"; do
    for process in "${!running[@]}"; do
      kill -0 "$process" 2>/dev/null || fail "a process ended: $(tail "${running[process]}")"
    done
    [ $SECONDS -lt $deadline ] || fail "gave up waiting for $1"
    sleep 0.5
  done
}

expect() { [ "$2" = "$3" ] || fail "expected $1 to be \"$2\", and got \"$3\""; }

address() {
  node --input-type=module - "$1" <<'JS'
import { readFileSync } from "node:fs";
import { getAddressDecoder } from "@solana/kit";
const keypair = Uint8Array.from(JSON.parse(readFileSync(process.argv[2])));
console.log(getAddressDecoder().decode(keypair.slice(32)));
JS
}

# Takes a hundred ports from that of URL. Slots keep their length: a deployment must be verified
# within one, and an unoptimized validator needs most of it.
start_validator() {
  local url=$1 port=${1##*:}
  shift
  if rpc "$url" getHealth >/dev/null; then fail "something listens at $url already"; fi
  start "target/validator-$port.log" env RUST_LOG=warn solana-test-validator --reset --log \
    --ledger "target/ledger-$port" --mint "$(address "$deployer")" --bind-address 127.0.0.1 \
    --rpc-port "$port" --faucet-port $((port + 2)) --gossip-port $((port + 3)) \
    --dynamic-port-range $((port + 4))-$((port + 99)) --limit-ledger-size 1000000 "$@"
}

# Prints the result of METHOD, whose parameters are the other arguments, in JSON.
rpc() {
  local IFS=,
  curl --silent --fail --max-time 60 --noproxy '*' "$1" --header 'content-type: application/json' \
    --data '{"jsonrpc": "2.0", "id": 1, "method": "'"$2"'", "params": ['"${*:3}"']}' |
    jq --exit-status .result
}

is_past() {
  local slot
  slot=$(rpc "$1" getSlot '{"commitment": "confirmed"}') && [ "$slot" -gt "$2" ]
}

lamports() { rpc "$1" getBalance "\"$2\"" '{"commitment": "confirmed"}' | jq .value; }

parsed_account() {
  rpc "$1" getAccountInfo "\"$2\"" '{"commitment": "confirmed", "encoding": "jsonParsed"}' |
    jq --exit-status .value.data.parsed.info
}

program_data() { parsed_account "$1" "$(parsed_account "$1" "$2" | jq -r .programData)"; }

deployment_slot() { program_data "$1" "$2" | jq .slot; }

# The account may be longer than the bytecode, and is then padded with zeros.
expect_bytecode() {
  program_data "$1" "$2" | node -e '
    const held = Buffer.from(JSON.parse(fs.readFileSync(0)).data[0], "base64");
    const file = fs.readFileSync(process.argv[1]);
    const padded = Buffer.concat([file], Math.max(file.length, held.length));
    process.exit(held.equals(padded) ? 0 : 1)' "$3" || fail "$2 at $1 is not $3"
}

# Anchor resumes an upload from the buffer whose key it finds under TARGET. This writes an account
# for genesis, in which all but the first 16 KiB of FILE are uploaded: the whole takes a thousand
# transactions. COLORTRACE_FULL_UPLOAD=1 leaves them all to Anchor.
write_buffer() {
  local target=$1 file=$2 key buffer
  [ -z "${COLORTRACE_FULL_UPLOAD:-}" ] || return 0
  key=$target/deploy/$(basename "$file" .so)-upgrade-buffer.json
  mkdir -p "$target/deploy"
  write_test_keypair "${target##*/}-${file##*/}" "$key"
  buffer=$(address "$key")
  node --input-type=commonjs - "$buffer" "$deployer" "$file" >"target/genesis/$buffer.json" <<'JS'
const [pubkey, deployer, file] = process.argv.slice(2);
const { readFileSync } = require("node:fs");
// The loader's tag for a buffer, and then its optional authority.
const header = Buffer.from([1, 0, 0, 0, 1, ...JSON.parse(readFileSync(deployer)).slice(32)]);
const data = Buffer.concat([header, readFileSync(file).fill(0, 0, 16 * 1024)]);
const account = {
  lamports: 100e9,
  data: [data.toString("base64"), "base64"],
  owner: "BPFLoaderUpgradeab1e11111111111111111111111",
  executable: false,
  rentEpoch: 0,
};
console.log(JSON.stringify({ pubkey, account }));
JS
}

anchor_on() {
  anchor --provider.cluster "$1" --provider.wallet "$deployer" "${@:2}" >>"${log:?}"
}
