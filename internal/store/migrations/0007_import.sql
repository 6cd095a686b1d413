-- A second run of an import finds its accounts by this, even after their addresses have changed.
CREATE UNIQUE INDEX users_by_external_id ON users (external_id) WHERE external_id <> '';
