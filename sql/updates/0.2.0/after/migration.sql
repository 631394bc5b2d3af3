-- The trigger of the record fills the column "kind".
UPDATE gkutm_migrations SET id = id;
