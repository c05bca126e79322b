# shellcheck shell=bash disable=SC2154
# One network on two validators, from its config to its last audit. Alice mints blue, and Bob red.

colortrace() { "$COLORTRACE_BIN" "$@"; }

# Prints what a jq FILTER makes of a command's JSON.
query() { colortrace --json "${@:2}" | jq --raw-output --exit-status "$1"; }

# Writes the config of a network NAME, whose attesters listen from PORT on and whose second chain
# is at URL. Further arguments go to `init`. Every key gets SOL, and each minter 1,000 usdc.
new_network() {
  name=$1 port=$2 folder=$PWD/target/$1
  keys=$folder/keys log=$folder/commands.log alice=$keys/minter-1.json bob=$keys/minter-2.json
  export COLORTRACE_CONFIG=$folder/colortrace.toml
  mkdir "$folder"
  write_test_keypair "usdc-$name" "$folder/usdc.json"
  usdc=$(address "$folder/usdc.json")
  colortrace init --name "Color Dollar" --symbol CUSD --color blue --color red \
    --collateral "usdc=$usdc" --chain "primary=$primary" --chain "east=$3" "${@:4}" >>"$log"
  sed -E -i.first -e "s/(attester-([0-9]).*127.0.0.1:)[0-9]+/\1${port%0}\2/" \
    -e 's|^(# )?funder = "[^"]*"|funder = "keys/minter-2.json"|' \
    -e 's/^\[services\]/&\nkeeper_interval_ms = 2000\npoll_ms = 500/' "$COLORTRACE_CONFIG"
  node --import tsx scripts/deploy-tests/fund.ts "$deployer" "$folder" "$primary" "$3"
}

start_service() {
  start "$folder/$1.log" "$COLORTRACE_BIN" "$@"
  services+=("$!")
}

start_services() {
  local number
  services=()
  for number in 1 2; do
    start_service attester --keypair "$keys/attester-$number.json" \
      --listen "127.0.0.1:$((port + number))"
  done
  start_service relayer --listen 127.0.0.1:0
  start_service indexer --database "$folder/history.sqlite" --listen "127.0.0.1:$((port + 9))"
}

stop_services() {
  local service
  for service in "${services[@]}"; do stop "$service"; done
}

# send SOURCE DESTINATION SENDER RECIPIENT AMOUNT
send() { colortrace send "$2" "${!4}" "$5" --chain "$1" --keypair "${!3}" >>"$log" 2>&1; }

# Alice's and then Bob's, each on the primary chain and then on east.
expect_balances() {
  local balances='[.wallets[].balance] | join(" ")'
  expect "Alice's balances" "$1" "$(query "$balances" balance "$alice")"
  expect "Bob's balances" "$2" "$(query "$balances" balance "$bob")"
}

expect_in_flight() {
  expect "the audit, with packets and tokens in flight," "holds $1 $2" \
    "$(query '"\(.verdict) \(.packets_in_flight) \(.tokens_in_flight)"' audit)"
}

has_no_packets() { query '.packets == []' packets list >/dev/null; }

await_deliveries() {
  await "the relayer" has_no_packets
  expect_in_flight 0 0
}

is_at_rest() { query .at_rest keeper --dry-run >/dev/null; }

# Bob's wallet recolors Alice's 10 to red, and he takes that surplus to east. The keeper will need a
# sync to east, and a remint from there.
mint_transfer_and_send() {
  step "Minting, transferring and sending"
  printf '\n[links]\nindexer = "http://127.0.0.1:%s"\n' $((port + 9)) >>"$COLORTRACE_CONFIG"
  start_services
  {
    colortrace mint blue 100 --keypair "$alice"
    colortrace mint red 30 --keypair "$bob"
    colortrace transfer "$bob" 10 --keypair "$alice"
  } >>"$log" 2>&1
  expect_balances "90 0" "40 0"
  send primary east alice bob 25
  send primary east bob alice 15
  await_deliveries
  expect_balances "65 15" "25 25"
}

# Each color's mint must end as what its holders have, which is BLUE and RED.
redeem_and_converge() {
  step "Redeeming, and running the keeper"
  colortrace redeem 20 --keypair "$alice" >>"$log" 2>&1
  expect "Alice's usdc, after a fee of 0.1%," 919.98 "$(
    rpc "$primary" getTokenAccountsByOwner "\"$(address "$alice")\"" "{\"mint\": \"$usdc\"}" \
      '{"commitment": "confirmed", "encoding": "jsonParsed"}' |
      jq -r '.value[].account.data.parsed.info.tokenAmount.uiAmountString'
  )"
  start_service keeper --listen 127.0.0.1:0
  await "the keeper" is_at_rest
  expect "each color's mint" "blue $1, red $2" \
    "$(query '[.vault.colors[:2][] | "\(.color) \(.mint)"] | join(", ")' status)"
  expect "the audit's verdict, supply, collateral and check of each color" "holds 110 110.02 true" \
    "$(query '"\(.verdict) \(.supply) \(.collateral) \(.checked_each_color)"' audit)"
  claim_and_read_the_statement "$1"
}

has_recorded_a_claim() {
  query '.totals.claimed != "0" and .days[-1].mint != null' statement blue >/dev/null 2>&1
}

has_statement_after() { query ".as_of > $1" statement blue >/dev/null; }

# The indexer replays yield by each block's time, and marks a gap if the vault then differs from it.
claim_and_read_the_statement() {
  step "Funding, claiming, and reading the statement"
  colortrace fund 700 --keypair "$bob" >>"$log" 2>&1
  await "some yield" colortrace claim blue --dry-run >>"$log" 2>&1
  local claimed
  claimed=$(query '.effects[0].amount' claim blue 2>>"$log")
  await "the indexer" has_recorded_a_claim
  await "its next checks" has_statement_after $(($(query .as_of statement blue) + 15))
  expect "blue's circulation, mint, claims and gaps" "$1 $1 $claimed []" \
    "$(query '"\(.days[-1].circulation) \(.days[-1].mint) \(.totals.claimed) \(.gaps)"' statement blue)"
}
