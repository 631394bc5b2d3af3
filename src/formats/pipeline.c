/* Writes a chain as a PROJ pipeline. */
#include "formats/pipeline.h"

#include <string.h>

static void put_option(GkBuffer *out, const char *name, double value)
{
    gk_put_format(out, " +%s=", name);
    gk_put_double(out, value);
}

static void put_step(GkBuffer *out, const char *method, bool inverse, const GkEllipsoid *ellipsoid)
{
    gk_put_format(out, " +step%s +proj=%s", inverse ? " +inv" : "", method);
    if (ellipsoid != NULL) {
        put_option(out, "a", ellipsoid->a);
        put_option(out, "rf", ellipsoid->inverse_flattening);
    }
}

static void put_prime_meridian(GkBuffer *out, double offset_deg)
{
    if (offset_deg == 0)
        return;
    put_step(out, "affine", false, NULL);
    put_option(out, "xoff", offset_deg);
}

static void put_system(GkBuffer *out, const GkSystem *system, bool inverse)
{
    if (system->kind == GK_GEOGRAPHIC) {
        if (inverse)
            put_prime_meridian(out, system->tmerc.meridian_deg);
        put_step(out, "unitconvert", false, NULL);
        gk_put_format(out, "%s", inverse ? " +xy_in=deg +xy_out=rad" : " +xy_in=rad +xy_out=deg");
        if (!inverse)
            put_prime_meridian(out, -system->tmerc.meridian_deg);
        return;
    }
    put_step(out, "tmerc", inverse, system->tmerc.ellipsoid);
    put_option(out, "lon_0", system->tmerc.meridian_deg);
    put_option(out, "k", system->tmerc.scale);
    put_option(out, "x_0", system->tmerc.false_easting);
    put_option(out, "y_0", system->tmerc.false_northing);
}

static void put_helmert(GkBuffer *out, const GkParams *params)
{
    static const char *const names[] = {"x", "y", "z", "rx", "ry", "rz", "s"};
    static const char *const centre_names[] = {"px", "py", "pz"};
    bool has_centre = !isnan(params->centre[0]);

    put_step(out, has_centre ? "molobadekas" : "helmert", false, NULL);
    for (int i = 0; i < GK_PARAMETERS; i++)
        put_option(out, names[i], params->value[i]);
    for (int i = 0; has_centre && i < 3; i++)
        put_option(out, centre_names[i], params->centre[i]);
    gk_put_format(out, " +convention=%s%s",
                  params->convention == GK_POSITION_VECTOR ? "position_vector" : "coordinate_frame",
                  params->matrix == GK_FULL_MATRIX ? " +exact" : "");
}

/* PROJ runs a Helmert step backwards with the transposed matrix, which is a centimetre off. */
static void put_affine(GkBuffer *out, const GkAffine *affine)
{
    static const char *const names[3][3] = {
        {"s11", "s12", "s13"}, {"s21", "s22", "s23"}, {"s31", "s32", "s33"}};

    put_step(out, "affine", false, NULL);
    put_option(out, "xoff", affine->offset.x);
    put_option(out, "yoff", affine->offset.y);
    put_option(out, "zoff", affine->offset.z);
    for (int i = 0; i < 3; i++) {
        put_option(out, names[i][0], affine->matrix.row[i].x);
        put_option(out, names[i][1], affine->matrix.row[i].y);
        put_option(out, names[i][2], affine->matrix.row[i].z);
    }
}

/* The file is named after the set, unless PROJ or a shell would read more than a name in that. */
static void put_file(GkBuffer *out, const char *option, const GkParams *params, const char *ending)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

    if (params->name[strspn(params->name, plain)] == '\0')
        gk_put_format(out, " +%s=%s.%s", option, params->name, ending);
    else
        gk_put_format(out, " +%s=gkutm_%.12s.%s", option, params->grid_hash, ending);
}

/* The steps of a chain within one datum. */
static void put_projections(GkBuffer *out, GkChain chain)
{
    if (gk_chain_is_identity(&chain))
        return;
    put_system(out, &chain.from, true);
    put_system(out, &chain.to, false);
}

static void put_triangulation(GkBuffer *out, const GkChain *chain, const GkParams *params)
{
    put_projections(out, gk_chain_to_model(chain));
    put_step(out, "tinshift", chain->model_inverse, NULL);
    put_file(out, "file", params, "json");
    put_projections(out, gk_chain_from_model(chain));
}

static void put_axis_swap(GkBuffer *out, const GkSystem *system, bool gdal_axes)
{
    if (gdal_axes && gk_gdal_puts_north_first(system))
        gk_put_format(out, " +step +proj=axisswap +order=2,1");
}

/* The steps of a chain that changes the datum on the ellipsoid, if at all. */
static void put_geodetic_steps(GkBuffer *out, const GkChain *chain, const GkParams *params)
{
    put_system(out, &chain->from, true);
    if (chain->shift == GK_GRID_SHIFT) {
        put_step(out, "hgridshift", chain->model_inverse, NULL);
        put_file(out, "grids", params, "gsb");
    } else if (chain->shift == GK_HELMERT_SHIFT) {
        put_step(out, "cart", false, chain->from_ellipsoid);
        if (gk_is_global(chain->to.datum) == (params->direction == GK_LOCAL_TO_GLOBAL))
            put_helmert(out, params);
        else
            put_affine(out, &chain->helmert);
        put_step(out, "cart", true, chain->to_ellipsoid);
    }
    put_system(out, &chain->to, false);
}

void gk_pipeline_format(const GkChain *chain, const GkParams *params, bool gdal_axes, GkBuffer *out)
{
    gk_put_format(out, "+proj=pipeline");
    put_axis_swap(out, &chain->from, gdal_axes);
    if (chain->shift == GK_GRID_SHIFT && chain->model->triangulation != NULL)
        put_triangulation(out, chain, params);
    else
        put_geodetic_steps(out, chain, params);
    put_axis_swap(out, &chain->to, gdal_axes);
}

void gk_plane_pipeline_format(const GkParams *params, const GkSystem *from, const GkSystem *to,
                              bool gdal_axes, GkBuffer *out)
{
    static const char *const names[GK_AFFINE_TERMS] = {"xoff", "yoff", "s11", "s12", "s21", "s22"};

    gk_put_format(out, "+proj=pipeline");
    put_axis_swap(out, from, gdal_axes);
    put_step(out, "affine", to->code != params->target_srid, NULL);
    for (int i = 0; i < GK_AFFINE_TERMS; i++)
        put_option(out, names[i], params->affine[i]);
    put_axis_swap(out, to, gdal_axes);
}
