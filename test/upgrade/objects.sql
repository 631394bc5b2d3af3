-- Describes all that the extension consists of, without any OID, so that two databases can be compared.
CREATE TEMP VIEW members AS
    SELECT classid, objid, pg_describe_object(classid, objid, 0) AS object FROM pg_depend
    WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gkutm');
CREATE TEMP VIEW relations AS SELECT objid FROM members WHERE classid = 'pg_class'::regclass;

SELECT object, obj_description(objid, classid::regclass::name) FROM members ORDER BY 1;
SELECT object, CASE WHEN prokind <> 'a' THEN pg_get_functiondef(p.oid) END, proacl
FROM members JOIN pg_proc AS p ON (p.tableoid, p.oid) = (classid, objid) ORDER BY 1;
SELECT object, nspacl FROM members JOIN pg_namespace AS n ON (n.tableoid, n.oid) = (classid, objid) ORDER BY 1;
SELECT object, typacl, typstorage, enum_labels
FROM members JOIN pg_type AS t ON (t.tableoid, t.oid) = (classid, objid),
    LATERAL (SELECT array_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) AS e (enum_labels)
ORDER BY 1;

SELECT oid::regclass, relacl, relrowsecurity, reloptions, CASE relkind WHEN 'v' THEN pg_get_viewdef(oid) END
FROM pg_class WHERE oid IN (TABLE relations) ORDER BY relname;
SELECT attrelid::regclass::text, attname, format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull,
    attstorage, attacl, pg_get_expr(adbin, adrelid), col_description(attrelid, attnum)
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid IN (TABLE relations) AND attnum > 0 AND NOT attisdropped ORDER BY 1, attnum;
SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
WHERE conrelid IN (TABLE relations) OR ('pg_type'::regclass, contypid) IN (SELECT classid, objid FROM members) ORDER BY 1, 2;
SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid IN (TABLE relations) ORDER BY 1;
SELECT pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE tgrelid IN (TABLE relations) AND NOT tgisinternal ORDER BY 1;
SELECT * FROM pg_policies WHERE format('%I.%I', schemaname, tablename)::regclass IN (TABLE relations)
ORDER BY tablename, policyname;

SELECT dumped::regclass::text, condition
FROM pg_extension, unnest(extconfig, extcondition) AS config (dumped, condition) WHERE extname = 'gkutm' ORDER BY 1;
SELECT * FROM gkutm_parameter_sets WHERE builtin ORDER BY name;
