-- Builds a random schema from the psql variable "seed": tables with odd names, with keys or without, with
-- children and partitions, and with indexes, checks, views on views, comments and grants.
SELECT setseed(:seed / 1000.0);
CREATE FUNCTION pg_temp.pick(VARIADIC choices text[]) RETURNS text RETURN choices[1 + floor(random() * cardinality(choices))];
CREATE FUNCTION pg_temp.odd(n integer) RETURNS text RETURN quote_ident(
    n || pg_temp.pick('t', 'Ćošak', 'a "b"', 'it''s', 'x;--', ':USER', E'two\nlines', '%s %I', '$$', 'back\slash', 'a.b', repeat('long', 16)));

DO $$
DECLARE
    schema text := pg_temp.odd(0);
    relations text[] := '{}';
    geometries text[] := '{}';
    tbl text;
    child text;
    geom text;
    key text;
    family text;
    srid text;
    a integer;
    b integer;
BEGIN
    EXECUTE 'CREATE SCHEMA ' || schema;
    FOR n IN 1 .. 4 LOOP
        tbl := pg_temp.pick('public', schema) || '.' || pg_temp.odd(n);
        child := pg_temp.pick('public', schema) || '.' || pg_temp.odd(10 + n);
        geom := pg_temp.pick('geom', pg_temp.odd(n));
        key := pg_temp.pick('', ', PRIMARY KEY (id)', ', UNIQUE (id)', ', PRIMARY KEY (id, kind)');
        family := pg_temp.pick('alone', 'alone', 'inherited', 'partitioned');
        srid := pg_temp.pick('6316', '6316', '31277', '0');
        EXECUTE format('CREATE TABLE %s (gone integer, id integer, kind text, %s %s, seen timestamptz, turn float8,
            y float8, x numeric(10, 3) %s) %s', tbl, geom,
            pg_temp.pick(format('geometry(Geometry, %s)', srid), 'geometry', format('geometry CHECK (ST_SRID(%s) = %s)', geom, srid)), key,
            CASE family WHEN 'partitioned' THEN 'PARTITION BY RANGE (id)' END);
        EXECUTE format('ALTER TABLE %s DROP gone', tbl);
        IF family <> 'alone' THEN
            EXECUTE format(CASE family WHEN 'inherited' THEN 'CREATE TABLE %s (own text) INHERITS (%s)'
                ELSE 'CREATE TABLE %s PARTITION OF %s DEFAULT' END, child, tbl);
        END IF;
        EXECUTE format($rows$
            INSERT INTO %s SELECT i, 'k' || i %% 2, CASE WHEN i = 3 THEN NULL WHEN i %% 3 = 0 THEN ST_Expand(p, 9.1) ELSE p END,
                to_timestamp(i / 4), i * 17.3, 7455001.5 + i / 3, 4961002.25
            FROM generate_series(1, 12) AS i, ST_Point(7455000.123 + i / 2 * 33.3, 4961000.456, %s) AS p$rows$,
            CASE family WHEN 'inherited' THEN pg_temp.pick(tbl, child) ELSE tbl END, srid);
        EXECUTE format(pg_temp.pick('SELECT', 'CREATE INDEX ON %s USING gist (%s)', 'CREATE INDEX ON %s (ST_Area(%s)) WHERE id > 2'), tbl, geom);
        EXECUTE format(pg_temp.pick('SELECT', 'ALTER TABLE %s ADD CHECK (ST_IsValid(%s))', 'COMMENT ON COLUMN %s.%s IS ''a; b'''), tbl, geom);
        EXECUTE format(pg_temp.pick('SELECT', 'SELECT gkutm_declare_angle(%L, ''turn'')', 'SELECT gkutm_declare_decimals(2, %L)',
            'SELECT gkutm_declare_contacts(ARRAY[%L::regclass])'), tbl);
        PERFORM gkutm_declare_position(tbl::regclass, 'y', 'x');
        relations := relations || tbl;
        geometries := geometries || geom;
    END LOOP;
    FOR n IN 21 .. 25 LOOP
        a := 1 + floor(random() * cardinality(relations));
        b := 1 + floor(random() * cardinality(relations));
        tbl := pg_temp.pick('public', schema) || '.' || pg_temp.odd(n);
        geom := pg_temp.odd(n);
        EXECUTE format('CREATE %s %s AS SELECT a.id, %s AS %s FROM %s AS a JOIN %s AS b ON a.id = b.id AND b.%s IS NOT NULL',
            pg_temp.pick('VIEW', 'VIEW', 'MATERIALIZED VIEW'), tbl,
            format(pg_temp.pick('a.%s', 'ST_SetSRID(ST_Centroid(a.%s), 6316)::geometry(Point, 6316)'), geometries[a]),
            geom, relations[a], relations[b], geometries[b]);
        EXECUTE format(pg_temp.pick('SELECT', 'GRANT SELECT ON %s TO PUBLIC', 'COMMENT ON COLUMN %s.id IS ''it''''s'''), tbl);
        relations := relations || tbl;
        geometries := geometries || geom;
    END LOOP;
END
$$;
