SELECT id, height, gkutm_convert_height(geom, model), model = gkutm_lookup('geoid') FROM levels JOIN sea_levels USING (id) ORDER BY id;
SELECT md5(gkutm_export_grid('geoid'));
