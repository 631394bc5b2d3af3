-- A small database in the manner of a water utility's: several schemas, inheritance, editable views
-- with casts, a history trigger, a materialized view over two tables, and a topology.
CREATE EXTENSION postgis_topology;
CREATE ROLE waterworks LOGIN;
CREATE ROLE viewer LOGIN;
CREATE SCHEMA network AUTHORIZATION waterworks;
CREATE SCHEMA history AUTHORIZATION waterworks;
CREATE SCHEMA "Web Maps" AUTHORIZATION waterworks;

SET ROLE waterworks;
CREATE TABLE network.node (id serial PRIMARY KEY, geom geometry(PointZ, 6316) NOT NULL, remark text);
CREATE TABLE network.valve (closed boolean DEFAULT false, PRIMARY KEY (id)) INHERITS (network.node);
CREATE TABLE network.hydrant (flow float8, label geometry(Point, 6316)) INHERITS (network.node);
CREATE TABLE network.pipe (
    id serial PRIMARY KEY, geom geometry(LineStringZ, 6316) CHECK (ST_IsSimple(geom)),
    schematic geometry(LineString, 6316), length float8 GENERATED ALWAYS AS (ST_Length(geom)) STORED, material text);
CREATE TABLE network.leak (year integer, geom geometry CONSTRAINT enforce_srid_geom CHECK (ST_SRID(geom) = 6316))
    PARTITION BY RANGE (year);
CREATE TABLE network.old_leak PARTITION OF network.leak FOR VALUES FROM (MINVALUE) TO (2000);
CREATE TABLE history.new_leak PARTITION OF network.leak DEFAULT;
CREATE TABLE network.survey (point text, geom geometry);          -- two zones, and no key
CREATE TABLE network.planned (id integer, geom geometry(Polygon, 8678)); -- empty
CREATE TABLE network.phone_position (geom geometry(Point, 4326));  -- another datum
CREATE INDEX ON network.node USING gist (geom);
CREATE INDEX ON network.pipe USING gist (geom);
CREATE INDEX ON network.leak USING gist (geom);
COMMENT ON COLUMN network.pipe.geom IS 'the axis';

INSERT INTO network.node (geom) SELECT ST_PointZ(7455000.123 + 30 * i, 4961000.456, 80, 6316) FROM generate_series(0, 39) AS i;
INSERT INTO network.valve (geom) SELECT ST_PointZ(7455010.123 + 30 * i, 4961000.456, 80, 6316) FROM generate_series(0, 9) AS i;
INSERT INTO network.hydrant (geom, label) SELECT geom, ST_Translate(ST_Force2D(geom), 1, 1) FROM ONLY network.node WHERE id < 6;
INSERT INTO network.pipe (geom, schematic)
    SELECT ST_MakeLine(a.geom, b.geom), CASE WHEN a.id < 9 THEN ST_Force2D(ST_MakeLine(a.geom, b.geom)) END
    FROM ONLY network.node AS a JOIN ONLY network.node AS b ON b.id = a.id + 1 ORDER BY a.id;
INSERT INTO network.leak SELECT 1990 + id, ST_Centroid(geom) FROM network.pipe WHERE id < 20;
INSERT INTO network.survey VALUES ('A', 'SRID=6316;POINT(7400000.1 4950000.2)'), ('A', 'SRID=6316;POINT(7400000.1 4950000.2)'),
    ('B', 'SRID=8678;POINT(6630000.3 4950000.4)'), ('C', NULL), ('D', 'SRID=6316;POINT EMPTY'),
    -- These two differ in their last bit.
    ('E', ST_Point(7400000.5, 4950000.5, 6316)), ('F', ST_Point(7400000.5, 4950000.500000001, 6316));
INSERT INTO network.phone_position VALUES ('SRID=4326;POINT(20.4 44.8)');

CREATE TABLE history.pipe (LIKE network.pipe, changed_by name DEFAULT current_user);
CREATE FUNCTION history.keep() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO history.pipe SELECT OLD.*;
    RETURN NULL;
END
$$;
CREATE TRIGGER keep AFTER UPDATE ON network.pipe FOR EACH ROW EXECUTE FUNCTION history.keep();
CREATE TRIGGER moved AFTER UPDATE OF geom ON network.pipe FOR EACH ROW WHEN (NOT ST_Equals(OLD.geom, NEW.geom))
    EXECUTE FUNCTION history.keep();
UPDATE network.pipe SET material = 'steel' WHERE id < 4;

CREATE VIEW "Web Maps".valve AS SELECT id, ST_Force2D(geom)::geometry(Point, 6316) AS geom, closed FROM network.valve;
CREATE RULE put AS ON INSERT TO "Web Maps".valve DO INSTEAD
    INSERT INTO network.valve (geom) VALUES (ST_SetSRID(ST_MakePoint(ST_X(NEW.geom), ST_Y(NEW.geom), 0), 6316));
CREATE FUNCTION "Web Maps".move_valve() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE network.valve SET geom = ST_Force3D(NEW.geom), closed = NEW.closed WHERE id = OLD.id;
    RETURN NEW;
END
$$;
CREATE TRIGGER move INSTEAD OF UPDATE ON "Web Maps".valve FOR EACH ROW EXECUTE FUNCTION "Web Maps".move_valve();
ALTER VIEW "Web Maps".valve ALTER closed SET DEFAULT false;
CREATE MATERIALIZED VIEW "Web Maps".valve_on_pipe AS
    SELECT v.id AS valve, p.id AS pipe, ST_ShortestLine(v.geom, p.geom)::geometry(LineString, 6316) AS geom
    FROM "Web Maps".valve AS v JOIN network.pipe AS p ON ST_DWithin(v.geom, p.geom, 0.5);
CREATE UNIQUE INDEX ON "Web Maps".valve_on_pipe (valve, pipe);
CREATE VIEW "Web Maps".everything AS
    SELECT geom::geometry(Geometry, 6316) FROM "Web Maps".valve_on_pipe UNION ALL SELECT geom FROM network.leak;
GRANT USAGE ON SCHEMA "Web Maps", network TO viewer;
GRANT SELECT ON "Web Maps".valve, "Web Maps".everything TO viewer;
GRANT SELECT (id, material) ON network.pipe TO viewer;
RESET ROLE;

SELECT topology.CreateTopology('zones', 6316);
CREATE TABLE network.pressure_zone (id serial PRIMARY KEY);
SELECT topology.AddTopoGeometryColumn('zones', 'network', 'pressure_zone', 'shape', 'POLYGON');
SELECT topology.ST_CreateTopoGeo('zones', ST_Collect(ST_MakeEnvelope(7455000 + 300 * i, 4960900, 7455300 + 300 * i, 4961100, 6316)))
FROM generate_series(0, 3) AS i;
INSERT INTO network.pressure_zone (shape)
    SELECT topology.CreateTopoGeom('zones', 3, 1, ARRAY[[face_id, 3]]) FROM zones.face WHERE face_id > 0 ORDER BY face_id;
CREATE VIEW "Web Maps".pressure_zone AS SELECT id, shape::geometry::geometry(MultiPolygon, 6316) AS geom FROM network.pressure_zone;

-- A new table would be readable by all, and the originals must not be.
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO viewer;
