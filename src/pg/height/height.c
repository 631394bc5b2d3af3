#include "pg/height/height.h"

#include "utils/memutils.h"

#include "pg/grid_store/grid_store.h"
#include "pg/sets/sets.h"

GkHeightModel gk_height_model_of(Datum model)
{
    GkHeightModel found = {gk_params_of(model)};

    if (!gk_is_height_model(&found.params))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("parameter set \"%s\" is not a height model", found.params.name),
                errdetail("It converts positions."),
                errhint("Load a geoid, or a grid of height offsets, with gkutm_load_grid."));
    return found;
}

/* Decoding a model takes longer than converting a point, so the last one is kept. */
static const GkHeightModel *model_arg_of(FunctionCallInfo fcinfo, int arg)
{
    static struct varlena *kept;
    static GkHeightModel model;

    gk_require_arg(fcinfo, arg, "model");

    const struct varlena *value = PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(arg));
    size_t bytes = VARSIZE_ANY(value);
    if (likely(kept != NULL && VARSIZE_ANY(kept) == bytes && memcmp(kept, value, bytes) == 0))
        return &model;

    /* This raises any error before something lasting is allocated. */
    gk_height_model_of(PointerGetDatum(value));

    struct varlena *copy = memcpy(MemoryContextAlloc(TopMemoryContext, bytes), value, bytes);
    if (kept != NULL)
        pfree(kept);
    kept = copy;
    model = gk_height_model_of(PointerGetDatum(kept));
    return &model;
}

static const GkHeightGrid *grid_of(const GkHeightModel *model)
{
    const GkHeightGrid *grid = gk_open_height_grid(model->params.grid_hash);

    if (grid == NULL)
        gk_report(&(GkProblem){.status = GK_MISSING_GRID}, &model->params);
    return grid;
}

static GkRequest position_request(const GkHeightModel *model, int code)
{
    return gk_request(GK_TO_SRID, code, gk_datums[model->params.source_datum].geographic_srid);
}

/* False, and the height as it was, if it is no height or the model has no data at the place. */
static inline bool shift_height(const GkHeightGrid *grid, const double *degrees, bool inverse,
                                double *height)
{
    double offset_m = gk_height_offset_m(grid, degrees[0], degrees[1]);

    if (isnan(offset_m) || !(*height >= GK_LOWEST_HEIGHT_M && *height <= GK_HIGHEST_HEIGHT_M))
        return false;
    *height += inverse ? -offset_m : offset_m;
    return true;
}

static pg_noinline GkMessage explain_refusal(const GkHeightModel *model, int code, GkVec point,
                                             const double *degrees)
{
    const GkParams *params = &model->params;
    GkBox area = gk_params_area(params);

    if (!(point.z >= GK_LOWEST_HEIGHT_M && point.z <= GK_HIGHEST_HEIGHT_M))
        return gk_explain(&(GkProblem){.status = GK_BAD_HEIGHT, .point = point, .code = code},
                          params);
    return (GkMessage){
        ERRCODE_INVALID_PARAMETER_VALUE,
        psprintf("point is outside height model \"%s\"", params->name),
        psprintf("The point (%.12g, %.12g) is at longitude %.5f, latitude %.5f. %s", point.x,
                 point.y, degrees[0], degrees[1],
                 gk_area_has(&area, (GkVec){degrees[0], degrees[1], 0})
                     ? "The model has no data there."
                     : psprintf("The model covers longitudes %g to %g and latitudes %g to %g.",
                                area.xmin, area.xmax, area.ymin, area.ymax)),
        "Check the SRID, and that easting or longitude comes first. Convert points outside the "
        "model with another one."};
}

bool gk_try_convert_height(const GkHeightModel *model, GkSet *set, int code, bool inverse,
                           GkVec *point, GkMessage *refusal)
{
    GkRequest request = position_request(model, code);
    GkVec place = *point;
    GkOutcome outcome;

    if (gk_refused(gk_convert_point(gk_cache, set, &request, &place, &outcome))) {
        *refusal = gk_explain(&outcome.problem, &set->params);
        return false;
    }
    double degrees[2] = {place.x, place.y};
    if (shift_height(grid_of(model), degrees, inverse, &point->z))
        return true;
    *refusal = explain_refusal(model, outcome.from->code, *point, degrees);
    return false;
}

/*
 * Converts the heights of a shape, and gives the box of its positions. The arguments model, inverse
 * and params begin at `model_arg`.
 */
static GkBox convert_shape(FunctionCallInfo fcinfo, int model_arg, int srid, const GkShape *shape)
{
    const GkRun *end = shape->runs + shape->run_count;
    GkBox box = GK_EMPTY_BOX;
    size_t count = 0;
    GkOutcome outcome;

    gk_require_arg(fcinfo, model_arg + 1, "inverse");

    const GkHeightModel *model = model_arg_of(fcinfo, model_arg);
    bool inverse = PG_GETARG_BOOL(model_arg + 1);
    for (const GkRun *run = shape->runs; run < end; run++)
        count += run->count;
    if (count == 0)
        return box;

    double *places = palloc(2 * count * sizeof(double));
    double *place = places;
    for (const GkRun *run = shape->runs; run < end; run++)
        for (size_t i = 0; i < run->count; i++, place += 2)
            memcpy(place, run->coordinates + i * shape->stride, 2 * sizeof(double));

    GkRequest request = position_request(model, srid);
    gk_convert_or_raise(gk_set_arg(fcinfo, model_arg + 2), &request,
                        &(GkShape){&(GkRun){places, count, true}, 1, 2}, &outcome);

    /* Only now: asking for the set may have closed grids. */
    const GkHeightGrid *grid = grid_of(model);
    place = places;
    for (const GkRun *run = shape->runs; run < end; run++) {
        for (size_t i = 0; i < run->count; i++, place += 2) {
            double *vertex = run->coordinates + i * shape->stride;

            CHECK_FOR_INTERRUPTS();
            if (!shift_height(grid, place, inverse, &vertex[2]))
                gk_raise(ERROR, explain_refusal(model, outcome.from->code,
                                                (GkVec){vertex[0], vertex[1], vertex[2]}, place));
            if (run->boxed)
                gk_box_add(&box, vertex[0], vertex[1]);
        }
    }
    pfree(places);
    return box;
}

/* (geom, model, inverse, params). As in every conversion, a NULL model is an error. */
SQL_FUNCTION(gkutm_convert_height)
{
    GkGeometryCopy copy;
    GkGeometry *geometry = &copy.geometry;

    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    if (!geometry->has_z && geometry->shape.run_count > 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("geometry has no Z"),
                errhint("For a height in a column of its own, use the form of gkutm_convert_height "
                        "that takes numbers."));

    GkBox box = convert_shape(fcinfo, 1, geometry->srid, &geometry->shape);
    size_t length = gk_geometry_finish(geometry, geometry->srid, &box, true);
    SET_VARSIZE(geometry->bytes, length);
    PG_RETURN_POINTER(geometry->bytes);
}

/* (easting, northing, height, srid, model, inverse, params) */
SQL_FUNCTION(gkutm_convert_height_numbers)
{
    if (PG_ARGISNULL(2))
        PG_RETURN_NULL();
    /* A NULL result would erase a height only because its position is missing. */
    gk_require_arg(fcinfo, 0, "easting");
    gk_require_arg(fcinfo, 1, "northing");
    gk_require_arg(fcinfo, 3, "srid");
    /* The core would take a negative number for a zone without its prefix. */
    if (PG_GETARG_INT32(3) < 0)
        gk_system_of(PG_GETARG_INT32(3));

    double vertex[3] = {PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2)};
    convert_shape(fcinfo, 4, PG_GETARG_INT32(3), &(GkShape){&(GkRun){vertex, 1, true}, 1, 3});
    PG_RETURN_FLOAT8(vertex[2]);
}
