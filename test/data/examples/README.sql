CREATE TABLE parcels AS
    SELECT name, ST_Multi(ST_Expand(ST_Point(y, x, 6316), 20))::geometry(MultiPolygon, 6316) AS geom FROM wells;
CREATE TABLE roads AS SELECT 1 AS id, ST_MakeLine(ST_Point(y, x, 6316) ORDER BY x)::geometry(LineString, 6316) AS geom FROM wells;
ALTER TABLE roads ADD PRIMARY KEY (id);
