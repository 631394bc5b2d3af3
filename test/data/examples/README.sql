-- The examples of the README are for the database that scripts/demo --psql leaves.
SET client_min_messages = error;
\ir ../../../scripts/lib/demo.sql
