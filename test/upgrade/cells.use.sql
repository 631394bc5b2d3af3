SELECT grid_method FROM gkutm_describe('coarse');
SELECT md5(string_agg(utm::text || utm_to_gk(utm, 'coarse')::text, '' ORDER BY id))
FROM german_places, gk_to_utm(geom, 'coarse') AS utm;
