-- Gauss-Krueger views of a UTM table, in a supported SRID and in a private one.
SET client_min_messages = warning;
INSERT INTO spatial_ref_sys (srid, proj4text)
VALUES (900023, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel +units=m');
CREATE TABLE moved (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, geom geometry(LineString, 32634));
INSERT INTO moved (geom) VALUES ('LINESTRING(454578.017 4960703.728, 454600.123 4960800.456)');
SELECT gkutm_create_view('moved', 'geom', 'moved_gk', 'rs_rgz_2017', 6316),
    gkutm_create_view('moved', 'geom', 'moved_private', 'rs_rgz_2017', 900023);
