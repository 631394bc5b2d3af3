CREATE TABLE parcels (id serial PRIMARY KEY, land_use text, geom geometry(Polygon, 6316));
INSERT INTO parcels (geom) SELECT ST_Expand(ST_Point(y, x, 6316), 10) FROM wells ORDER BY name;
