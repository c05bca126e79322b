-- With `metered`, `earned` rests on the circulation too, so any gap hides it.
ALTER TABLE closes ADD COLUMN metered BIGINT NOT NULL DEFAULT 0;
-- What is earned, and neither claimed nor claimable yet.
ALTER TABLE closes ADD COLUMN waiting BIGINT NOT NULL DEFAULT 0;

-- Release 2 now refuses the database. `state` keeps that release's layout until it is next written.
ALTER TABLE books ADD COLUMN state_version BIGINT NOT NULL DEFAULT 1;
UPDATE books SET version = 2;
