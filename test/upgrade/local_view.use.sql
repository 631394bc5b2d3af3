UPDATE moved_gk SET geom = ST_AddPoint(geom, ST_Point(7455100, 4961800, 6316));
INSERT INTO moved_private (geom) SELECT ST_Reverse(geom) FROM moved_private;
SELECT id, t.geom, g.geom, p.geom FROM moved AS t JOIN moved_gk AS g USING (id) JOIN moved_private AS p USING (id) ORDER BY id;
SELECT gkutm_drop_view('moved_gk'), gkutm_drop_view('moved_private');
SELECT count(*) FROM pg_index WHERE indrelid = 'moved'::regclass;
