/* Reads a row of spatial_ref_sys, identifies it, and writes it into a set. */
#include "pg/sets/spatial_ref_sys.h"

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "formats/definition/definition.h"
#include "pg/sets/lookup.h"

#define ONE_SYSTEM_BYTES 256
#define REMEMBERED_CALLS 64
#define USE_ST_TRANSFORM                                                                           \
    "Take the data to a system of gkutm_systems with ST_Transform, on the same datum if you can, " \
    "and convert it from there."

/* Why an SRID cannot be used; `detail` is NULL if it can. */
typedef struct {
    const char *detail, *hint;
} Fault;

/* Every name is qualified, because the search path is the caller's. */
static const char *read_row(int srid, GkSystemDefinition *definition)
{
    const char *schema = quote_identifier(get_namespace_name(gk_extension_schema("postgis")));
    const char *query = psprintf("SELECT srtext, proj4text FROM %s.spatial_ref_sys "
                                 "WHERE srid OPERATOR(pg_catalog.=) $1",
                                 schema);
    const char *fault = "spatial_ref_sys has no row for it.";

    SPI_connect();
    if (SPI_execute_with_args(query, 1, (Oid[]){INT4OID}, (Datum[]){Int32GetDatum(srid)}, NULL,
                              true, 1) == SPI_OK_SELECT &&
        SPI_processed > 0) {
        const char *srtext = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
        const char *proj4text = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 2);

        fault =
            gk_read_system_definition(srtext ? srtext : "", proj4text ? proj4text : "", definition);
    }
    SPI_finish();
    return fault;
}

static Fault identify_row(int srid, int expected_datum, GkOwnSystem *own)
{
    GkSystemDefinition definition;

    *own = (GkOwnSystem){.srid = srid, .known_srid = srid};
    if (gk_system_record(srid) != NULL)
        return (Fault){NULL, NULL};
    if (gk_srid_meant(srid) != 0)
        return (Fault){"The EPSG registry withdrew it because its definition was wrong.",
                       psprintf("You probably mean SRID %d. If so, relabel the data with "
                                "ST_SetSRID.",
                                gk_srid_meant(srid))};

    const char *fault = read_row(srid, &definition);
    if (fault != NULL)
        return (Fault){fault, USE_ST_TRANSFORM};

    GkIdentity identity = gk_identify(&definition, expected_datum);
    own->has_projection = identity.same_as == 0;
    own->known_srid = own->has_projection ? identity.base_srid : identity.same_as;
    own->projection = definition.projection;
    if (identity.same_as != 0 || (identity.base_srid != 0 && definition.projected))
        return (Fault){NULL, NULL};
    if (identity.base_srid != 0)
        return (Fault){"It counts its longitudes from an unusual meridian.", USE_ST_TRANSFORM};
    if (definition.base_srid == GK_FOREIGN_DATUM)
        return (Fault){"It names a datum that gkutm does not know.",
                       "Convert the data with ST_Transform. If the name stands for a datum of "
                       "gkutm_systems, correct it in spatial_ref_sys."};
    if (definition.base_srid != GK_UNNAMED_DATUM)
        return (Fault){"Its ellipsoid or its +towgs84 values contradict the datum that it names.",
                       "Correct its row of spatial_ref_sys."};
    return (Fault){"It names no datum, and its ellipsoid and its +towgs84 values do not tell one.",
                   "Choose a parameter set for its datum, or name the datum in its srtext."};
}

static GkOwnSystem require_row(int srid, int expected_datum)
{
    GkOwnSystem own;
    Fault fault = identify_row(srid, expected_datum, &own);

    if (fault.detail != NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("SRID %d is not supported", srid), errdetail("%s", fault.detail),
                errhint("%s", fault.hint));
    return own;
}

bool gk_system_of_row(int srid, int expected_datum, GkSystem *system)
{
    GkOwnSystem own;

    if (identify_row(srid, expected_datum, &own).detail != NULL)
        return false;
    *system = gk_system_of_own(&own);
    return true;
}

GkSystem gk_require_system_of_row(int srid, int expected_datum)
{
    GkOwnSystem own = require_row(srid, expected_datum);

    return gk_system_of_own(&own);
}

void gk_params_with_system(GkParams *params, int srid)
{
    GkSystem known;

    if (srid == 0 || gk_is_plane(params) || (srid > 0 && gk_params_system(params, srid, &known)))
        return;

    GkOwnSystem own = require_row(srid, params->source_datum);
    const GkProjection *p = &own.projection;
    const double numbers[] = {p->meridian_deg, p->origin_lat_deg, p->scale, p->false_easting,
                              p->false_northing};
    GkBuffer text = gk_new_buffer(ONE_SYSTEM_BYTES);

    gk_put_format(&text, "%d:%d", own.srid, own.known_srid);
    for (size_t i = 0; own.has_projection && i < GK_LENGTH(numbers); i++) {
        gk_put_format(&text, ",");
        gk_put_double(&text, numbers[i]);
    }
    params->systems = params->systems ? psprintf("%s;%s", params->systems, text.data) : text.data;
}

/* The planner does not fold a STABLE call, and reading the row takes as long as 5000 conversions.
 */
typedef struct {
    MemoryContext context;
    GkMoment moment;
    int count;
    struct {
        int srid;
        const struct varlena *given, *result;
    } calls[REMEMBERED_CALLS];
} Memory;

/* PL/pgSQL keeps a call site from one statement to the next, while the table may change. */
static Memory *current_memory(FmgrInfo *function)
{
    Memory *memory = function->fn_extra;
    GkMoment now = gk_moment();

    if (memory == NULL) {
        memory = MemoryContextAllocZero(function->fn_mcxt, sizeof *memory);
        memory->context =
            AllocSetContextCreate(function->fn_mcxt, "gkutm own systems", ALLOCSET_SMALL_SIZES);
        function->fn_extra = memory;
    }
    if (memory->count == REMEMBERED_CALLS || memcmp(&memory->moment, &now, sizeof now) != 0) {
        MemoryContextReset(memory->context);
        memory->count = 0;
        memory->moment = now;
    }
    return memory;
}

static struct varlena *copy_of(const struct varlena *value, MemoryContext context)
{
    return memcpy(MemoryContextAlloc(context, VARSIZE_ANY(value)), value, VARSIZE_ANY(value));
}

SQL_FUNCTION(gkutm_with_system)
{
    const struct varlena *given = PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(0));
    int srid = PG_GETARG_INT32(1);
    Memory *memory = current_memory(fcinfo->flinfo);

    for (int i = 0; i < memory->count; i++)
        if (memory->calls[i].srid == srid &&
            VARSIZE_ANY(memory->calls[i].given) == VARSIZE_ANY(given) &&
            memcmp(memory->calls[i].given, given, VARSIZE_ANY(given)) == 0)
            PG_RETURN_POINTER(copy_of(memory->calls[i].result, CurrentMemoryContext));

    GkParams params = gk_params_of(PointerGetDatum(given));
    gk_params_with_system(&params, srid);

    struct varlena *result = gk_params_datum(&params);
    memory->calls[memory->count].srid = srid;
    memory->calls[memory->count].given = copy_of(given, memory->context);
    memory->calls[memory->count].result = copy_of(result, memory->context);
    memory->count++;
    PG_RETURN_POINTER(result);
}

/* (srid, expected_datum) */
SQL_FUNCTION(gkutm_identify)
{
    const char *key = PG_ARGISNULL(1) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(1));
    int expected = GK_NO_DATUM;
    GkSystem system;

    for (int datum = 0; datum < GK_DATUM_COUNT; datum++)
        if (strcmp(gk_datum_keys[datum], key) == 0)
            expected = datum;
    if (PG_ARGISNULL(0) || !gk_system_of_row(PG_GETARG_INT32(0), expected, &system) ||
        system.known_srid == 0)
        PG_RETURN_NULL();
    PG_RETURN_INT32(gk_system_record(system.known_srid)->srid);
}

/* A code with heights gets the texts of its horizontal part, and PROJ finds the rest by the code.
 */
SQL_FUNCTION(gkutm_definition)
{
    const GkSystemRecord *record = gk_system_record(PG_GETARG_INT32(0));
    GkBuffer wkt = gk_new_buffer(GK_DEFINITION_BYTES), string = gk_new_buffer(GK_DEFINITION_BYTES);

    if (record == NULL)
        PG_RETURN_NULL();
    gk_write_wkt(record, &wkt);
    gk_write_proj_string(record, &string);
    return gk_row_result(fcinfo,
                         (Datum[]){CStringGetTextDatum("EPSG"), CStringGetTextDatum(wkt.data),
                                   CStringGetTextDatum(string.data)},
                         (bool[]){record->withdrawn, false, false});
}
