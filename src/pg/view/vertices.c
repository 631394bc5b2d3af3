/*
 * Lets a vertex that is written through a view keep the bits that it has in the table.
 *
 * A conversion there and back closes within nanometres, but not exactly, and then neighbours no
 * longer share their edge. No computation can do better, since several stored vertices can have the
 * same one in the view. So the view's trigger notes pairs of a shown vertex and a stored one, and
 * looks up each vertex that it writes.
 *
 * The notes outlast the transaction. To split a parcel, QGIS first commits the one half over the
 * whole, and then inserts the other, whose corners are by then in no row. A note cannot become
 * wrong, even by a rollback: it only says that one vertex converts to another.
 */
#include "pg/call.h"

#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "pg/convert/convert.h"

/* A note takes about 80 bytes. The notes on one geometry stay together, however many they are. */
#define NOTES_IN_A_GENERATION 100000

/*
 * A noted vertex must lie this near the converted one, in the unit of the table. Otherwise it is
 * from a row in another zone.
 */
#define SAME_VERTEX 1e-4

typedef struct {
    uint64 view; /* an Oid; this wide, because padding would be hashed too */
    double xyz[3];
} ShownVertex;

typedef struct {
    ShownVertex key;
    double stored[3];
} Note;

/* When the newer generation is full, the older is forgotten. Either may be NULL. */
static HTAB *newer, *older;

/* The same vertices in the view and in the table. */
typedef struct {
    Oid view;
    GkGeometryCopy shown, stored;
    int axes; /* 3 if the conversion changes Z, else 2 */
} Pair;

/* The arguments are view, shown, stored and ellipsoidal_z. */
static void read_pair(FunctionCallInfo fcinfo, Pair *pair)
{
    const GkShape *shown = &pair->shown.geometry.shape, *stored = &pair->stored.geometry.shape;

    pair->view = PG_GETARG_OID(0);
    gk_copy_geometry(PG_GETARG_DATUM(1), &pair->shown);
    gk_copy_geometry(PG_GETARG_DATUM(2), &pair->stored);
    pair->axes = PG_GETARG_BOOL(3) && pair->shown.geometry.has_z ? 3 : 2;

    bool alike = shown->run_count == stored->run_count && shown->stride == stored->stride;
    for (size_t r = 0; alike && r < shown->run_count; r++)
        alike = shown->runs[r].count == stored->runs[r].count;
    if (!alike)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("geometries do not have the same vertices"));
}

static double *vertex_of(const GkGeometryCopy *copy, size_t run, size_t index)
{
    const GkShape *shape = &copy->geometry.shape;

    return shape->runs[run].coordinates + index * shape->stride;
}

static ShownVertex shown_vertex(const Pair *pair, size_t run, size_t index)
{
    ShownVertex key = {pair->view, {0, 0, 0}};

    memcpy(key.xyz, vertex_of(&pair->shown, run, index), pair->axes * sizeof(double));
    return key;
}

static void make_room(void)
{
    HASHCTL layout = {
        .keysize = sizeof(ShownVertex), .entrysize = sizeof(Note), .hcxt = TopMemoryContext};

    if (newer != NULL && hash_get_num_entries(newer) < NOTES_IN_A_GENERATION)
        return;

    HTAB *fresh =
        hash_create("gkutm vertices", 256, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
    if (older != NULL)
        hash_destroy(older);
    older = newer;
    newer = fresh;
}

static const Note *find_note(const ShownVertex *key)
{
    const Note *note = newer == NULL ? NULL : hash_search(newer, key, HASH_FIND, NULL);

    return note != NULL || older == NULL ? note : hash_search(older, key, HASH_FIND, NULL);
}

SQL_FUNCTION(gkutm_note_vertices)
{
    Pair pair;
    const GkShape *shape = &pair.stored.geometry.shape;

    read_pair(fcinfo, &pair);
    make_room();
    for (size_t r = 0; r < shape->run_count; r++) {
        for (size_t i = 0; i < shape->runs[r].count; i++) {
            ShownVertex key = shown_vertex(&pair, r, i);
            Note *note = hash_search(newer, &key, HASH_ENTER, NULL);

            memcpy(note->stored, vertex_of(&pair.stored, r, i), pair.axes * sizeof(double));
            CHECK_FOR_INTERRUPTS();
        }
    }
    PG_RETURN_VOID();
}

/* Its third argument is the second one, converted back. Returns that with the noted vertices. */
SQL_FUNCTION(gkutm_restore_vertices)
{
    Pair pair;
    GkGeometry *result = &pair.stored.geometry;
    GkBox box = GK_EMPTY_BOX;

    read_pair(fcinfo, &pair);
    for (size_t r = 0; r < result->shape.run_count; r++) {
        for (size_t i = 0; i < result->shape.runs[r].count; i++) {
            ShownVertex key = shown_vertex(&pair, r, i);
            const Note *note = find_note(&key);
            double *vertex = vertex_of(&pair.stored, r, i);

            if (note != NULL &&
                fabs(note->stored[0] - vertex[0]) + fabs(note->stored[1] - vertex[1]) < SAME_VERTEX)
                memcpy(vertex, note->stored, pair.axes * sizeof(double));
            if (result->shape.runs[r].boxed)
                box = (GkBox){Min(box.xmin, vertex[0]), Min(box.ymin, vertex[1]),
                              Max(box.xmax, vertex[0]), Max(box.ymax, vertex[1])};
            CHECK_FOR_INTERRUPTS();
        }
    }

    size_t length = gk_geometry_finish(result, result->srid, &box, pair.axes == 3);
    SET_VARSIZE(result->bytes, length);
    PG_RETURN_POINTER(result->bytes);
}
