# Every cargo command names the whole workspace: one package alone would get other features, and
# rebuild a thousand crates.
SHELL := scripts/shell
.NOTPARALLEL:
.PHONY: demo help localnet test test-rust test-node test-shared test-monitoring test-anchor lint format build programs web idl \
	test-agave release bench economics model-check model-million fuzz mutants mutate-checks

demo: ## Tell a short story on three embedded chains
demo: build
	$$COLORTRACE_BIN demo

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "%-15s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

localnet: ## Start a network that stays up, with the dashboard
localnet: web build
	$$COLORTRACE_BIN localnet --dir target/localnet

test: ## Run every test
test: web test-rust test-node test-shared test-monitoring

test-rust: ## Run the Rust suites: the rules, the bytecode, the services and the commands
test-rust: programs
	scripts/programs caller
	scripts/with-postgres cargo test --workspace --locked --no-fail-fast

test-node: ## Test the TypeScript client, the dashboard in Chromium, and the release archive
test-node: web build
	scripts/setup browser
	cargo build --workspace --locked --example pay
	npm test
	scripts/test-install archive

test-shared: ## Run the tests of payments, the audit, the keeper, the indexer and the dashboard on a shared ledger
test-shared: export COLORTRACE_TEST_SHARED = 1
test-shared: web build
	scripts/setup browser
	cargo test --workspace --locked --test operator --test services -- \
		audit:: holders:: minters:: packets:: keeper:: busy:: ::sqlite::
	npm run test:shared --workspaces

test-monitoring: ## Test the alert rules and the systemd units
test-monitoring: build
	scripts/test-monitoring

test-anchor: ## Deploy with Anchor to empty local chains, under new program ids
test-anchor: web build
	cargo build --workspace --locked --example pay
	scripts/test-anchor-deploy

test-agave: ## Deploy with Anchor to two Agave validators, and upgrade release 2 in place
test-agave: build
	scripts/setup node
	scripts/test-agave

lint: ## Check formatting, lints, types and generated files
lint: web programs
	cargo fmt --all --check
	scripts/check-services
	cargo clippy --workspace --all-targets --locked -- -D warnings
	npm run lint
	npm run typecheck
	scripts/idl --check

format: ## Format all code
	cargo fmt --all
	npm run format

build: ## Build the colortrace binary
build:
	scripts/setup native
	@# Linking the bytecode leaves a core idle, so what needs no bytecode is compiled meanwhile.
	scripts/programs color-token color-vault & cargo build --workspace --locked --bin colortrace-services; wait $$!
	cargo build --workspace --locked --bin colortrace
	@echo "Built $$COLORTRACE_BIN"

programs: ## Build both programs into target/deploy
	scripts/setup native
	scripts/programs color-token color-vault

web: ## Build the TypeScript client and the dashboard
	scripts/setup node
	npm run build

idl: ## Regenerate the IDLs and the TypeScript client's low level
	scripts/setup node
	scripts/idl

release: ## Pack the binary, with the bytecode and the dashboard inside it, into dist/
release: web programs
	scripts/release

bench: ## Print the figures of docs/reference/performance.md. SCENARIO=FILE names the one to play
bench: programs
	scripts/bench $(SCENARIO)

economics: ## Simulate who is paid, under attack and honest traffic. SCENARIO=FILE adds more traffic
	cargo build --workspace --locked --bin economics
	$$CARGO_TARGET_DIR/debug/economics $(SCENARIO)

model-check: ## Explore every interleaving of the rules, to the larger bounds
	cargo run --locked -p colortrace-core --release --example model_check -- 3 1
	cargo run --locked -p colortrace-core --release --example model_check -- 2 2

model-million: ## Compare a million random steps on the bytecode with the plain model
model-million: programs
	scripts/programs caller
	COLORTRACE_MODEL_STEPS=1000000 cargo test --workspace --locked --test model -- --nocapture

fuzz: ## Fuzz the packet decoder and the reader of signatures
	scripts/fuzz

mutants: ## Run cargo-mutants on the rules
	scripts/mutants

mutate-checks: ## Remove the programs' account checks one at a time, and expect a test to fail
	scripts/mutate-checks
