-- A PostGIS topology is three ordinary tables, whose geometries migrate like any others. Two things
-- remain: its SRID in topology.topology, and the box of each face. A converted box is slightly turned,
-- and is no longer the box of its face, so it is computed again from the edges.

-- On the way back, a face whose edges are all unedited gets its original box, if that still holds them.
CREATE OR REPLACE FUNCTION _gkutm_face_boxes_sql(topology name, original_faces regclass, original_edges regclass)
    RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    postgis regnamespace := @extschema@._gkutm_postgis_schema();
    boxes text := format('SELECT face_id, %1$s.st_envelope(%1$s.st_collect(%1$s.st_envelope(e.geom))) AS box '
        'FROM %2$I.edge_data AS e, pg_catalog.unnest(ARRAY[left_face, right_face]) AS face_id GROUP BY face_id',
            postgis, topology);
BEGIN
    IF original_faces IS NOT NULL AND original_edges IS NOT NULL THEN
        boxes := format($query$
            SELECT face_id, CASE WHEN edited.face_id IS NULL AND f.mbr OPERATOR(%1$s.~) box THEN f.mbr
                ELSE box END AS box
            FROM (%2$s) AS computed LEFT JOIN %3$s AS f USING (face_id) LEFT JOIN (
                SELECT DISTINCT pg_catalog.unnest(ARRAY[left_face, right_face]) AS face_id
                FROM %4$I.edge_data AS e LEFT JOIN %5$s AS o USING (edge_id) WHERE NOT %6$s(e.geom, o.geom)
            ) AS edited USING (face_id)$query$,
            postgis, boxes, original_faces, topology, original_edges, '@extschema@._gkutm_same');
    END IF;
    RETURN format('UPDATE %I.face SET mbr = box FROM (%s) AS found '
        'WHERE face.face_id = found.face_id AND mbr IS NOT NULL',
        topology, boxes);
END
$$;
COMMENT ON FUNCTION _gkutm_face_boxes_sql IS 'internal: gives each face of a topology the box of its edges';

CREATE OR REPLACE FUNCTION _gkutm_topology_steps(changes _gkutm_change[], backward boolean) RETURNS _gkutm_step[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN @extschema@._gkutm_steps('topologies', ARRAY(
        SELECT unnest(ARRAY[silence.disable, @extschema@._gkutm_face_boxes_sql(topology, faces::regclass,
            edges::regclass), silence.enable,
            format('UPDATE topology.topology SET srid = %s WHERE name = %L', srid, topology)])
        FROM (
            SELECT topology, max(CASE WHEN backward THEN coalesce(@extschema@._gkutm_typmod_srid(change.from_typmod),
                    greatest(@extschema@._gkutm_new_srid(change, true, true), 0)) ELSE (change.conversion).to_srid END)
                        AS srid,
                min((change.originals).side_table) FILTER (WHERE backward AND change.columns = '{mbr}') AS faces,
                min((change.originals).side_table) FILTER (WHERE backward AND relname = 'edge_data') AS edges
            FROM unnest(changes) AS change JOIN pg_class ON oid = change.tbl, @extschema@._gkutm_topology_of(change.tbl)
                AS topology
            WHERE topology IS NOT NULL GROUP BY topology ORDER BY topology) AS found,
            @extschema@._gkutm_silence_sql(format('%I.face', topology)::regclass) AS silence));
END
$$;
COMMENT ON FUNCTION _gkutm_topology_steps IS 'internal: completes the topologies whose tables some changes convert';
