-- For docs/declarations.md.
DROP TABLE wells;
\ir ../town.sql
