-- Grids and triangulations. Their files are stored in blocks under their hash, and a set names that
-- hash. A stored file never changes, which is what lets a conversion through it be IMMUTABLE.

--#since 0.1.0
CREATE TABLE gkutm_grids (
    hash text COLLATE "C" CHECK (hash ~ '^[0-9a-f]{64}$'),
    block integer CHECK (block BETWEEN 0 AND 15258),
    content bytea NOT NULL CHECK (octet_length(content) <= 65536),
    PRIMARY KEY (hash, block)
);
-- Shifts hardly compress, and a block is read sooner without.
ALTER TABLE gkutm_grids ALTER content SET STORAGE external;
--#end
COMMENT ON TABLE gkutm_grids IS 'the stored files of grids and triangulations, in blocks, which never change';
COMMENT ON COLUMN gkutm_grids.hash IS 'SHA-256 of the whole file, as in gkutm_parameter_sets.grid_hash';
COMMENT ON COLUMN gkutm_grids.block IS 'the place of this part in the file, from 0';
COMMENT ON COLUMN gkutm_grids.content IS '65536 bytes; fewer in the last block';

--#since 0.1.0
SELECT pg_catalog.pg_extension_config_dump('gkutm_grids', '');
GRANT SELECT ON gkutm_grids TO PUBLIC;
--#end

CREATE OR REPLACE FUNCTION _gkutm_grid_is_genuine(hash text) RETURNS boolean
    AS 'MODULE_PATHNAME', 'gkutm_grid_is_genuine' LANGUAGE c STRICT COST 10000;
COMMENT ON FUNCTION _gkutm_grid_is_genuine IS 'internal: false for a whole grid that has another hash';

-- A stored expression holds its set as a constant, which the catalog prints byte by byte.
CREATE OR REPLACE FUNCTION _gkutm_grid_user(hash text) RETURNS text
    LANGUAGE sql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
    SELECT format('parameter set "%s"', name) FROM @extschema@.gkutm_parameter_sets
    WHERE grid_hash = hash
    UNION ALL
    SELECT format('the way back of the migration of %s', tbl) FROM @extschema@.gkutm_migrations
        JOIN pg_class AS c ON c.oid = tbl
    WHERE state IN ('running', 'refreshing', 'done') AND originals_dropped_at IS NULL
        AND ((@extschema@.gkutm_describe(params)).grid_hash = hash OR strpos(options ->> 'model', hash) > 0)
    UNION ALL
    SELECT format('the declaration of the heights of %s', tbl) FROM @extschema@.gkutm_declarations
        JOIN pg_class AS c ON c.oid = tbl
    WHERE strpos(options ->> 'model', hash) > 0
    UNION ALL
    SELECT pg_describe_object(catalog, id, 0)
    FROM (
        SELECT 'pg_class'::regclass, indexrelid, concat(indexprs, indpred) FROM pg_index
        UNION ALL SELECT 'pg_attrdef'::regclass, oid, adbin::text FROM pg_attrdef
        UNION ALL SELECT 'pg_constraint'::regclass, oid, conbin::text FROM pg_constraint
        UNION ALL SELECT 'pg_rewrite'::regclass, oid, ev_action::text FROM pg_rewrite
        UNION ALL SELECT 'pg_proc'::regclass, oid, concat(prosqlbody, proargdefaults) FROM pg_proc
    ) AS stored (catalog, id, tree)
    WHERE strpos(tree, (SELECT string_agg(ascii(digit)::text, ' ' ORDER BY place)
        FROM string_to_table(hash, NULL) WITH ORDINALITY AS digits (digit, place))) > 0
    LIMIT 1
$$;
COMMENT ON FUNCTION _gkutm_grid_user IS 'internal: a set, migration, index, column or view that needs a grid';

-- The advisory lock puts those who load or delete the same grid in turn.
CREATE OR REPLACE FUNCTION _gkutm_guard_grids() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    same boolean;
BEGIN
    IF TG_OP = 'INSERT' THEN
        PERFORM pg_advisory_xact_lock(hashtextextended(NEW.hash, 0));
        SELECT g.content = NEW.content INTO same FROM @extschema@.gkutm_grids AS g
        WHERE g.hash = NEW.hash AND g.block = NEW.block;
        IF same IS NULL THEN
            RETURN NEW;
        ELSIF same THEN
            RETURN NULL;
        END IF;
    END IF;
    RAISE insufficient_privilege USING
        MESSAGE = 'stored grids never change',
        HINT = 'Load the new file under a new name. To remove a grid, DELETE its sets, then its rows.';
END
$$;
COMMENT ON FUNCTION _gkutm_guard_grids IS 'internal: skips a block that is stored, and refuses changes';

CREATE OR REPLACE TRIGGER guard_rows BEFORE INSERT ON gkutm_grids
    FOR EACH ROW EXECUTE FUNCTION _gkutm_guard_grids();
CREATE OR REPLACE TRIGGER guard_table BEFORE UPDATE OR TRUNCATE ON gkutm_grids
    EXECUTE FUNCTION _gkutm_guard_grids();

CREATE OR REPLACE FUNCTION _gkutm_check_grids() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    grid text;
    needed_by text;
BEGIN
    PERFORM 'PRAGMA:TABLE: changed (hash text)';  -- tells plpgsql_check of the transition table
    FOR grid IN SELECT DISTINCT c.hash FROM changed AS c ORDER BY 1 LOOP
        IF TG_OP = 'DELETE' THEN
            PERFORM pg_advisory_xact_lock(hashtextextended(grid, 0));
            needed_by := @extschema@._gkutm_grid_user(grid);
            IF needed_by IS NOT NULL THEN
                RAISE dependent_objects_still_exist USING
                    MESSAGE = 'grid is still in use',
                    DETAIL = format('Grid %s is needed by %s.', grid, needed_by),
                    HINT = 'Remove that first.';
            END IF;
        ELSIF NOT @extschema@._gkutm_grid_is_genuine(grid) THEN
            RAISE check_violation USING
                MESSAGE = 'content of a grid does not have its hash',
                DETAIL = format('The hash is %s.', grid),
                HINT = 'Store grids with gkutm_load_grid.';
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_check_grids IS 'internal: a new grid has its hash, a deleted one no user';

CREATE OR REPLACE TRIGGER check_inserted AFTER INSERT ON gkutm_grids REFERENCING NEW TABLE AS changed
    EXECUTE FUNCTION _gkutm_check_grids();
CREATE OR REPLACE TRIGGER check_deleted AFTER DELETE ON gkutm_grids REFERENCING OLD TABLE AS changed
    EXECUTE FUNCTION _gkutm_check_grids();

CREATE OR REPLACE FUNCTION gkutm_load_grid(
    name text, content bytea, source_datum text DEFAULT NULL, target_datum text DEFAULT NULL,
    utm_zone integer DEFAULT NULL, accuracy_m float8 DEFAULT NULL) RETURNS gkutm_params
    AS 'MODULE_PATHNAME' LANGUAGE c COST 100000;
COMMENT ON FUNCTION gkutm_load_grid IS
    'checks and stores an NTv2 or GeoTIFF grid, a JSON triangulation or a GeoTIFF height model, and registers a set for it';

CREATE OR REPLACE FUNCTION gkutm_build_grid(
    name text, source geometry[], target geometry[], spacing float8 DEFAULT NULL,
    OUT point_count integer, OUT spacing_m float8, OUT node_count integer,
    OUT helmert_rms float8, OUT cv_rms float8, OUT cv_max float8, OUT worst_point integer)
    AS 'MODULE_PATHNAME' LANGUAGE c COST 1000000;
COMMENT ON FUNCTION gkutm_build_grid IS
    'builds, stores and registers a grid from control points, and reports its cross-validated error';

CREATE OR REPLACE FUNCTION gkutm_export_grid(name text) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_export_grid IS
    'the grid of a set as an NTv2 file; a triangulation or a height model as the file that was loaded';

