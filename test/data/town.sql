-- A town near Munich in Gauss-Krueger zone 4: a cadastre and a water network, with all that a migration
-- must be told about. The meridian changes on the way to EPSG:25832, so the map turns by 2.2 degrees.
CREATE SCHEMA land;
CREATE SCHEMA water;

CREATE TABLE land.settings (name text PRIMARY KEY, value text);
INSERT INTO land.settings VALUES ('srid', '31468'), ('wms_crs', 'EPSG:31468'), ('export_srid', '25832'), ('postcode', '31468');

-- Each block is a parcel of 100 m with two of 50 m beside it, whose common corner lies on its edge.
CREATE TABLE land.parcels (
    id serial PRIMARY KEY, block integer, label_x numeric(11, 3), label_y numeric(11, 3),
    label_angle numeric(5, 2) DEFAULT 0 CHECK (label_angle BETWEEN 0 AND 360), geom geometry(Polygon, 31468));
INSERT INTO land.parcels (block, geom)
SELECT b, ST_Translate(ST_MakeEnvelope(x0, y0 * side, x1, y1 * side, 31468), 4468000.123 + b % 4 * 200, 5333000.456 + b / 4 * 200)
FROM generate_series(0, 11) AS b, LATERAL (SELECT 1 - b % 2 * 2) AS s (side),
    (VALUES (0, -30, 100, 0), (0, 0, 50, 30), (50, 0, 100, 30)) AS p (x0, y0, x1, y1);
UPDATE land.parcels SET label_x = ST_XMin(geom) + 5, label_y = ST_YMin(geom) + 5, label_angle = id WHERE id % 3 = 0;
CREATE INDEX ON land.parcels USING gist (geom);

-- The tip of a courtyard lies on the outer wall.
CREATE TABLE land.buildings (id integer PRIMARY KEY, geom geometry(Polygon, 31468));
INSERT INTO land.buildings
SELECT i, ST_Translate(ST_GeomFromText(CASE i % 2
    WHEN 0 THEN 'POLYGON((0 0,40 0,40 40,0 40,0 0),(20 0,15 10,25 10,20 0))'
    ELSE 'POLYGON((0 0,40 0,40 40,0 40,0 0),(20 40,25 30,15 30,20 40))' END, 31468), 4468000 + i * 50, 5333700)
FROM generate_series(1, 10) AS i;

CREATE TABLE land.parcels_1998 (id integer PRIMARY KEY, geom geometry(Point, 31468));
INSERT INTO land.parcels_1998 VALUES (1, ST_Point(4468000, 5333000, 31468)), (2, ST_Point(0, 0, 31468));
CREATE VIEW land.archive AS SELECT id, ST_Buffer(geom, 1)::geometry(Polygon, 31468) AS geom FROM land.parcels_1998;

CREATE TABLE water.mains (id integer PRIMARY KEY, geom geometry(LineStringZM, 31468));
INSERT INTO water.mains
SELECT m, ST_MakeLine(ST_PointZM(4468000, 5333850 + m * 50, 500, 0, 31468), ST_PointZM(4468400, 5333850 + m * 50, 496, 400, 31468))
FROM generate_series(1, 4) AS m;

-- The connections start on their main, where it has no vertex. The table has no key.
CREATE TABLE water.connections (main integer REFERENCES water.mains, geom geometry(LineString, 31468));
INSERT INTO water.connections
SELECT m, ST_MakeLine(ST_Point(4468000 + c * 40, 5333850 + m * 50, 31468), ST_Point(4468000 + c * 40, 5333858 + m * 50 - c % 2 * 16, 31468))
FROM generate_series(1, 4) AS m, generate_series(1, 9) AS c;

CREATE TABLE water.hydrants (id serial PRIMARY KEY, rotation float8, lon_lat text, geom geometry(Point, 31468));
CREATE FUNCTION water.fill_lon_lat() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = public AS $$
BEGIN
    -- Order number 314680, and sheet 4.31468, are no SRIDs.
    NEW.lon_lat := ST_AsText(ST_Transform(ST_SetSRID(NEW.geom, 31468), 4326), 3);
    PERFORM ST_Transform(NEW.geom, 25832);
    RETURN NEW;
END $$;
CREATE TRIGGER fill_lon_lat BEFORE INSERT OR UPDATE ON water.hydrants FOR EACH ROW EXECUTE FUNCTION water.fill_lon_lat();
CREATE FUNCTION water.add_from_gps(lon float8, lat float8) RETURNS text LANGUAGE sql AS $$
    INSERT INTO water.hydrants (geom) SELECT ST_Transform(ST_Point(lon, lat, 4326), value::integer) FROM land.settings WHERE name = 'srid'
    RETURNING lon_lat $$;
INSERT INTO water.hydrants (rotation, geom) SELECT -pi() + i, ST_Point(4468000 + i * 70, 5333600, 31468) FROM generate_series(0, 6) AS i;

CREATE VIEW land.labels AS SELECT id, ST_Point(label_x, label_y, 31468)::geometry(Point, 31468) AS geom, label_angle FROM land.parcels;
CREATE VIEW water.network AS
    SELECT count(*) FILTER (WHERE ST_Touches(c.geom, m.geom)) AS touching FROM water.connections AS c JOIN water.mains AS m ON m.id = c.main;
