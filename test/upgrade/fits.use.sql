SELECT name, params, params = gkutm_lookup(name) FROM stored_fits ORDER BY name;
SELECT id, helmert_residual(site, utm, 'site'), helmert_residual(gk, utm, 'tested'), helmert_sigma(site, 'site') FROM pillars ORDER BY id;
