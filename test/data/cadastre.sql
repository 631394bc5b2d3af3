-- Two tables in GK zone 7 with every kind of object that a migration carries over, owned by a role
-- that is no superuser. The second has two levels of partitions.
CREATE ROLE surveyor LOGIN;
CREATE ROLE analyst;
CREATE ROLE clerk;
CREATE ROLE visitor;
GRANT analyst, clerk TO surveyor;
CREATE SCHEMA cadastre AUTHORIZATION surveyor;
GRANT USAGE ON SCHEMA cadastre TO PUBLIC;
GRANT CREATE ON SCHEMA cadastre TO analyst;
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE fast OWNER surveyor LOCATION '';
SET ROLE surveyor;
SET search_path = cadastre, public;

CREATE TABLE owners (id integer PRIMARY KEY);
INSERT INTO owners VALUES (1), (2);

-- From PostgreSQL 17 on, indexes and materialized views are built under a restricted search path,
-- so a function that they use must name its schemas.
CREATE FUNCTION hectares(geometry) RETURNS float8 LANGUAGE plpgsql IMMUTABLE
    AS 'BEGIN RETURN public.ST_Area($1) / 1e4; END';
-- A CHECK runs under the caller's search path, and only there does this one find ST_IsValid.
CREATE FUNCTION is_sound(geometry) RETURNS boolean LANGUAGE plpgsql IMMUTABLE
    AS 'BEGIN RETURN ST_IsValid($1); END';

CREATE TABLE parcels (
    id integer PRIMARY KEY,
    geom geometry(Polygon, 6316) NOT NULL CONSTRAINT valid CHECK (is_sound(geom)),
    owner integer NOT NULL REFERENCES owners,
    note text,
    CONSTRAINT one_shape UNIQUE (geom, owner) INCLUDE (note) WITH (fillfactor = 70),
    CONSTRAINT apart EXCLUDE USING gist (geom WITH &&) WHERE (note = 'apart'),
    CONSTRAINT two_d CHECK (ST_NDims(geom) = 2));
INSERT INTO parcels SELECT i, ST_Buffer(ST_Point(7450000.123 + 50 * i, 4960000.456 + 7 * i, 6316), 20, 3), 1 + i % 2
    FROM generate_series(1, 300) AS i;
CREATE TABLE buildings (id integer PRIMARY KEY, parcel integer REFERENCES parcels);
INSERT INTO buildings VALUES (1, 1), (2, 2);

ALTER TABLE parcels ADD CONSTRAINT small CHECK (hectares(geom) < 100) NOT VALID;
ALTER TABLE parcels ALTER geom SET STORAGE external, ALTER geom SET STATISTICS 50,
    ALTER geom SET (n_distinct = -1), ALTER geom SET COMPRESSION pglz;
CREATE INDEX parcels_geom ON parcels USING gist (geom) WITH (fillfactor = 80) TABLESPACE fast;
CREATE INDEX parcels_size ON parcels (hectares(geom) DESC, owner) TABLESPACE fast WHERE NOT ST_IsEmpty(geom);
CREATE UNIQUE INDEX parcels_identity ON parcels (id, geom);
ALTER INDEX parcels_size ALTER 1 SET STATISTICS 200;
ALTER TABLE parcels CLUSTER ON parcels_geom, REPLICA IDENTITY USING INDEX parcels_identity;
CREATE STATISTICS parcels_stats ON owner, (ST_NPoints(geom)) FROM parcels;
ALTER STATISTICS parcels_stats SET STATISTICS 10;
CREATE POLICY big ON parcels AS RESTRICTIVE FOR UPDATE TO clerk, analyst
    USING (hectares(geom) > 0) WITH CHECK (owner > 0);
ALTER TABLE parcels ENABLE ROW LEVEL SECURITY;
CREATE POLICY everyone ON parcels USING (true);

CREATE TABLE edits (source text);
CREATE FUNCTION log_edit() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO cadastre.edits VALUES (TG_NAME); RETURN NEW; END';
CREATE TRIGGER any_edit AFTER UPDATE ON parcels FOR EACH ROW EXECUTE FUNCTION log_edit();
CREATE TRIGGER any_statement AFTER UPDATE ON parcels EXECUTE FUNCTION log_edit();
CREATE TRIGGER moved BEFORE UPDATE ON parcels FOR EACH ROW
    WHEN (OLD.geom IS DISTINCT FROM NEW.geom) EXECUTE FUNCTION log_edit();
CREATE TRIGGER switched_off AFTER UPDATE OF geom ON parcels FOR EACH ROW EXECUTE FUNCTION log_edit();
CREATE CONSTRAINT TRIGGER later AFTER UPDATE OF geom ON parcels DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION log_edit();
CREATE RULE logged AS ON UPDATE TO parcels WHERE NOT ST_IsEmpty(NEW.geom) DO INSERT INTO edits VALUES ('rule');
ALTER TABLE parcels DISABLE TRIGGER switched_off, ENABLE ALWAYS TRIGGER any_edit, ENABLE ALWAYS RULE logged;

CREATE VIEW first_level WITH (security_barrier) AS SELECT * FROM parcels WHERE owner = 1 WITH LOCAL CHECK OPTION;
CREATE VIEW second_level (key, shape, share) AS
    SELECT f.id, f.geom, 0.1::float8 / 3 FROM first_level AS f JOIN parcels AS p USING (geom);
CREATE VIEW in_utm AS SELECT id, ST_Transform(geom, 32634)::geometry(Polygon, 32634) AS geom FROM parcels;
CREATE MATERIALIZED VIEW sizes WITH (fillfactor = 90, toast.autovacuum_enabled = off) TABLESPACE fast AS
    SELECT key, shape, hectares(shape) FROM second_level;
CREATE UNIQUE INDEX sizes_key ON sizes (key);
CREATE INDEX sizes_shape ON sizes USING gist (shape);
ALTER MATERIALIZED VIEW sizes ALTER shape SET STORAGE extended, CLUSTER ON sizes_key;
CREATE MATERIALIZED VIEW unfilled AS SELECT shape FROM sizes WITH NO DATA;
ALTER VIEW first_level ALTER owner SET DEFAULT 1;
CREATE TRIGGER instead INSTEAD OF INSERT ON second_level FOR EACH ROW EXECUTE FUNCTION log_edit();
CREATE RULE protected AS ON DELETE TO second_level DO INSTEAD NOTHING;

GRANT SELECT ON parcels, first_level TO analyst;
ALTER VIEW second_level OWNER TO analyst;
GRANT SELECT (geom), UPDATE (geom) ON parcels TO clerk WITH GRANT OPTION;
GRANT SELECT, UPDATE ON first_level TO clerk WITH GRANT OPTION;
GRANT SELECT (key) ON second_level, sizes TO PUBLIC;
REVOKE DELETE ON first_level FROM surveyor;
SET ROLE clerk;
GRANT SELECT ON first_level TO visitor;
GRANT UPDATE (note) ON first_level TO visitor;
GRANT SELECT (geom) ON parcels TO visitor;
SET ROLE surveyor;

COMMENT ON COLUMN parcels.geom IS 'the parcel''s outline';
COMMENT ON INDEX parcels_geom IS 'for maps';
COMMENT ON CONSTRAINT valid ON parcels IS 'by GEOS';
COMMENT ON CONSTRAINT one_shape ON parcels IS 'no copies';
COMMENT ON INDEX one_shape IS 'of the key';
COMMENT ON TRIGGER moved ON parcels IS 'audit';
COMMENT ON RULE protected ON second_level IS 'no deleting';
COMMENT ON POLICY big ON parcels IS 'with an area';
COMMENT ON STATISTICS parcels_stats IS 'vertices';
COMMENT ON VIEW first_level IS 'of owner 1';
COMMENT ON COLUMN second_level.shape IS 'renamed';
COMMENT ON MATERIALIZED VIEW sizes IS 'nightly';

CREATE TABLE marks (id integer, geom geometry(PointZ, 6316) CONSTRAINT placed CHECK (NOT ST_IsEmpty(geom)),
    year integer, UNIQUE (year, id, geom)) PARTITION BY RANGE (year);
CREATE TABLE marks_old (year integer, gone text, geom geometry(PointZ, 6316) NOT NULL, id integer,
    CONSTRAINT placed CHECK (NOT ST_IsEmpty(geom)));
ALTER TABLE marks_old DROP gone, ALTER geom SET STORAGE plain;
ALTER TABLE marks ATTACH PARTITION marks_old FOR VALUES FROM (0) TO (2000);
CREATE TABLE marks_new PARTITION OF marks DEFAULT PARTITION BY HASH (id);
CREATE TABLE marks_even PARTITION OF marks_new FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE marks_odd PARTITION OF marks_new FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO marks SELECT i, ST_PointZ(7450000.1 + i, 4960000.2 - i, i, 6316), 1900 + i FROM generate_series(1, 200) AS i;
CREATE INDEX named_by_hand ON marks_odd USING gist (geom);
CREATE INDEX marks_geom ON marks USING gist (geom);
CREATE INDEX only_here ON marks_even (ST_Z(geom));
CREATE TRIGGER moved AFTER UPDATE OF geom ON marks FOR EACH ROW EXECUTE FUNCTION log_edit();
CREATE TRIGGER any_edit AFTER UPDATE ON marks FOR EACH ROW EXECUTE FUNCTION log_edit();
ALTER TABLE marks_odd DISABLE TRIGGER moved;
CREATE VIEW old_marks AS SELECT id, geom FROM marks_old;
COMMENT ON INDEX named_by_hand IS 'attached';
COMMENT ON COLUMN marks_even.geom IS 'of one partition';
COMMENT ON CONSTRAINT placed ON marks_odd IS 'inherited';
GRANT SELECT (geom) ON marks_old TO clerk;

-- Views that are made anew must not pick these up.
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO visitor;
