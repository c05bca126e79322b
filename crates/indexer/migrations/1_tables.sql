-- Release 2 made these tables with no record of a migration, so each may exist already. It reads
-- `books.version`, and refuses a database where that is not 1.
-- {KEY} and {BYTES} are the only words that differ between the two databases.
-- An unsigned number of 64 bits is kept in a signed column with the same bits.

-- One row. A writer raises `revision`, and gives way if another has raised it first.
CREATE TABLE IF NOT EXISTS books (
  id BIGINT PRIMARY KEY,
  version BIGINT NOT NULL,
  revision BIGINT NOT NULL,
  at_time BIGINT NOT NULL,
  token TEXT NOT NULL,
  state {BYTES} NOT NULL
);
INSERT INTO books VALUES (1, 1, 0, 0, '', '') ON CONFLICT DO NOTHING;

-- How far each chain is recorded. `revision` works as above.
CREATE TABLE IF NOT EXISTS chains (
  id BIGINT PRIMARY KEY,
  mint TEXT NOT NULL,
  genesis TEXT NOT NULL,
  revision BIGINT NOT NULL,
  listed_slot BIGINT NOT NULL,
  slot BIGINT NOT NULL,
  at_time BIGINT NOT NULL
);

-- Entries that the books have yet to apply.
CREATE TABLE IF NOT EXISTS journal (
  id {KEY},
  at_time BIGINT NOT NULL,
  chain BIGINT NOT NULL,
  entry {BYTES} NOT NULL
);
CREATE INDEX IF NOT EXISTS journal_by_time ON journal (at_time, id);

CREATE TABLE IF NOT EXISTS colors (id BIGINT PRIMARY KEY, name TEXT NOT NULL);

CREATE TABLE IF NOT EXISTS closes (
  color BIGINT NOT NULL,
  span BIGINT NOT NULL,
  at_time BIGINT NOT NULL,
  circulation BIGINT NOT NULL,
  mint BIGINT NOT NULL,
  fair_share BIGINT NOT NULL,
  earned BIGINT NOT NULL,
  claimed BIGINT NOT NULL,
  remint_fees BIGINT NOT NULL,
  redeem_fees BIGINT NOT NULL,
  PRIMARY KEY (color, at_time)
);
CREATE INDEX IF NOT EXISTS closes_by_span ON closes (span, at_time);

-- Anyone can overflow a log, so the gaps that begin within one hour are kept as one.
CREATE TABLE IF NOT EXISTS gaps (
  chain BIGINT NOT NULL,
  vault BIGINT NOT NULL,
  start_hour BIGINT NOT NULL,
  from_time BIGINT NOT NULL,
  to_time BIGINT NOT NULL,
  cause TEXT NOT NULL,
  PRIMARY KEY (chain, vault, start_hour)
);

CREATE TABLE IF NOT EXISTS owners (id {KEY}, address {BYTES} NOT NULL UNIQUE);

-- `peer` is -1 unless it has a packet.
CREATE TABLE IF NOT EXISTS movements (
  id {KEY},
  at_time BIGINT NOT NULL,
  chain BIGINT NOT NULL,
  slot BIGINT NOT NULL,
  signature {BYTES} NOT NULL,
  kind BIGINT NOT NULL,
  sender BIGINT,
  recipient BIGINT,
  amount BIGINT NOT NULL,
  peer BIGINT NOT NULL,
  packet BIGINT NOT NULL
);
CREATE INDEX IF NOT EXISTS movements_by_sender ON movements (sender, at_time, id);
-- Kind 3 is a send. Its recipient is shown the arrival.
CREATE INDEX IF NOT EXISTS movements_by_recipient ON movements (recipient, at_time, id)
  WHERE kind <> 3;

-- The transfer that landed under each number.
CREATE TABLE IF NOT EXISTS landings (
  source BIGINT NOT NULL,
  destination BIGINT NOT NULL,
  packet BIGINT NOT NULL,
  state BIGINT NOT NULL,
  recipient {BYTES} NOT NULL,
  amount BIGINT NOT NULL,
  PRIMARY KEY (source, destination, packet)
);
