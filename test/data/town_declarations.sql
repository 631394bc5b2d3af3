-- All that the migration of town.sql must be told.
SELECT gkutm_declare_excluded('land.parcels_1998');
SELECT gkutm_declare_position('land.parcels', 'label_x', 'label_y');
SELECT gkutm_declare_angle('land.parcels', 'label_angle');
SELECT gkutm_declare_angle('water.hydrants', 'rotation', 'radian', clockwise => false);
SELECT gkutm_declare_srid('land.settings', 'value', $$name <> 'postcode'$$);
SELECT gkutm_declare_function('water.fill_lon_lat()');
SELECT gkutm_declare_contacts('{land.parcels, land.buildings}');
SELECT gkutm_declare_contacts('{water.mains, water.connections}');
SELECT gkutm_declare_decimals(3);
SELECT gkutm_declare_target(25832);
