-- The town after its migration, for docs/verification.md and its picture.
SET client_min_messages = warning;
DROP TABLE IF EXISTS wells;
\ir ../town.sql
\ir ../town_declarations.sql
CALL gkutm_migrate_database('de_epsg_1776');
