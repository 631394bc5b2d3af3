-- A grid with the method "cells", and places all over it.
SELECT gkutm_load_grid('coarse', pg_read_binary_file('/usr/share/proj/BETA2007.gsb'));
CREATE TABLE german_places AS
    SELECT id, ST_Point(3400000 + 97.1 * id, 5400000 + 193.3 * id, 31467) AS geom FROM generate_series(1, 2000) AS id;
