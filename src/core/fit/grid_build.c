/* Builds a grid from control points. */
#include "core/fit/grid_build.h"

#include "core/fit/residual.h"
#include "core/geodesy/geodesy.h"

#define MARGIN_SHARE 0.1
#define MARGIN_SPACINGS 2
#define PROBES 101
/* With wider cells the Helmert part itself would bend by more than 0.1 mm within one. */
#define WIDEST_CHOSEN_SPACING_M 2000.0
#define MOST_CHOSEN_NODES 500000.0
#define POINTS_PER_POLL 256

/* The lattice */

static GkVec metres_per_degree(double lat_deg)
{
    return (GkVec){GK_METRES_PER_DEG * gk_sincos_deg(lat_deg).cos, GK_METRES_PER_DEG, 0};
}

/* The median distance from a point to the next, judged from a few. */
static double neighbour_distance(const GkHost *host, const GkControl *control)
{
    double sorted[PROBES];

    for (size_t probe = 0; probe < PROBES; probe++) {
        GkVec from = control->points[probe * control->count / PROBES].source;
        double least = INFINITY;
        size_t at = probe;

        host->poll();
        for (size_t i = 0; i < control->count; i++) {
            double distance = gk_norm(gk_sub(control->points[i].source, from));

            if (distance > 0)
                least = gk_min(distance, least);
        }
        for (; at > 0 && sorted[at - 1] > least; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = least;
    }
    return sorted[PROBES / 2];
}

/* Six binary digits, so that every node's place is exact and reads well. */
static double round_step(double arcsec)
{
    int exponent;
    double fraction = frexp(arcsec, &exponent);

    return ldexp(rint(64 * fraction), exponent - 6);
}

/* The least of 1, 2 and 5 times a power of ten that is no less. */
static double round_spacing(double metres)
{
    double power = 1;

    while (5 * power < metres)
        power *= 10;
    return power * (metres <= power ? 1 : metres <= 2 * power ? 2 : 5);
}

GkLattice gk_lattice(const GkHost *host, const GkControl *control, const GkBox *area,
                     double spacing_m)
{
    GkVec scale = metres_per_degree(gk_box_centre(area).y);
    double width = (area->xmax - area->xmin) * scale.x;
    double height = (area->ymax - area->ymin) * scale.y;
    double mean_spacing = sqrt(width * height / (double)control->count);
    double margin = gk_max(MARGIN_SHARE * gk_max(width, height), MARGIN_SPACINGS * mean_spacing);

    if (isnan(spacing_m)) {
        double fine = gk_min(mean_spacing / 8, neighbour_distance(host, control) / 4);
        double affordable = sqrt((width + 2 * margin) * (height + 2 * margin) / MOST_CHOSEN_NODES);

        spacing_m = round_spacing(gk_max(gk_min(fine, WIDEST_CHOSEN_SPACING_M), affordable));
    }
    double lon_step = round_step(3600 * spacing_m / scale.x);
    double lat_step = round_step(3600 * spacing_m / scale.y);
    double west = floor(3600 * (area->xmin - margin / scale.x) / lon_step);
    double east = ceil(3600 * (area->xmax + margin / scale.x) / lon_step);
    double south = floor(3600 * (area->ymin - margin / scale.y) / lat_step);
    double north = ceil(3600 * (area->ymax + margin / scale.y) / lat_step);

    return (GkLattice){west * lon_step, south * lat_step,          lon_step,
                       lat_step,        (size_t)(east - west) + 1, (size_t)(north - south) + 1,
                       spacing_m};
}

/* The field */

static GkVec node_at(const GkLattice *lattice, size_t column, size_t row)
{
    return (GkVec){(lattice->west + (double)column * lattice->lon_step) / 3600,
                   (lattice->south + (double)row * lattice->lat_step) / 3600, 0};
}

/* A difference in degrees as metres of the surface's plane. */
static GkVec in_plane(const GkShiftField *field, GkVec degrees)
{
    return (GkVec){degrees.x * field->metres_per_deg.x, degrees.y * field->metres_per_deg.y, 0};
}

/* Both in degrees, without height. */
static void places_of(const GkControl *control, size_t i, GkVec *source, GkVec *target)
{
    *source = gk_to_geodetic(gk_datums[control->local].ellipsoid, control->points[i].source);
    *target = gk_to_geodetic(gk_datums[control->global].ellipsoid, control->points[i].target);
    source->z = target->z = 0;
}

GkShiftField gk_shift_field(const GkHost *host, const GkControl *control, const GkParams *helmert,
                            const GkLattice *lattice)
{
    GkSample *samples = host->allocate(control->count * sizeof(GkSample));
    GkVec south_west = node_at(lattice, 0, 0);
    GkVec north_east = node_at(lattice, lattice->columns - 1, lattice->rows - 1);
    GkSystem from, to;

    gk_system_find(gk_datums[control->local].geographic_srid, &from);
    gk_system_find(gk_datums[control->global].geographic_srid, &to);

    GkShiftField field = {gk_chain(&from, &to, helmert, NULL, false), south_west,
                          metres_per_degree((south_west.y + north_east.y) / 2), NULL};
    for (size_t i = 0; i < control->count; i++) {
        GkVec source, target;

        places_of(control, i, &source, &target);

        GkVec at = in_plane(&field, gk_sub(source, field.origin));
        GkVec rest = in_plane(&field, gk_sub(target, gk_chain_apply(&field.helmert, source)));
        samples[i] = (GkSample){at.x, at.y, {rest.x, rest.y}};
    }
    GkVec size = in_plane(&field, gk_sub(north_east, south_west));
    field.surface = gk_surface(host, samples, control->count, &(GkBox){0, 0, size.x, size.y});
    return field;
}

GkVec gk_node_shift(const GkShiftField *field, const GkLattice *lattice, size_t column, size_t row)
{
    GkVec node = node_at(lattice, column, row);
    GkVec at = in_plane(field, gk_sub(node, field->origin));
    GkVec shift = gk_sub(gk_chain_apply(&field->helmert, node), node);
    double rest[2];

    gk_surface_at(field->surface, at.x, at.y, rest);
    return (GkVec){3600 * (shift.x + rest[0] / field->metres_per_deg.x),
                   3600 * (shift.y + rest[1] / field->metres_per_deg.y), 0};
}

/* Cross-validation */

static GkVec through_lattice(const GkShiftField *field, const GkLattice *lattice, GkVec point)
{
    double u = (3600 * point.x - lattice->west) / lattice->lon_step;
    double v = (3600 * point.y - lattice->south) / lattice->lat_step;
    size_t column = (size_t)u;
    size_t row = (size_t)v;

    u -= (double)column;
    v -= (double)row;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++)
            point = gk_add(point, gk_scale(gk_node_shift(field, lattice, column + i, row + j),
                                           (i ? u : 1 - u) * (j ? v : 1 - v) / 3600));
    return point;
}

static double plan_error(const GkControl *control, GkVec transformed, GkVec target)
{
    transformed.z = 0;

    GkVec residual = gk_residual(gk_datums[control->global].ellipsoid, transformed, target);
    return gk_hypot(residual.x, residual.y);
}

/* Equal folds in a fixed shuffle. Repeated measurements of a point must be left out together. */
static uint8_t *deal_folds(const GkHost *host, const GkControl *control)
{
    uint8_t *folds = host->allocate(control->count);
    uint64_t random = 1;

    for (size_t i = 0; i < control->count; i++) {
        random = random * 6364136223846793005U + 1442695040888963407U;

        size_t other = (size_t)(random >> 33) % (i + 1);
        folds[i] = folds[other];
        folds[other] = (uint8_t)(i % GK_FOLDS);
    }
    for (size_t i = 1; i < control->count; i++)
        if (gk_norm(gk_sub(control->points[i].source, control->points[i - 1].source)) == 0)
            folds[i] = folds[i - 1];
    return folds;
}

GkValidation gk_cross_validate(const GkHost *host, const GkControl *control,
                               const GkLattice *lattice)
{
    const uint8_t *folds = deal_folds(host, control);
    GkControl kept = *control;
    GkValidation result = {0};
    size_t tested = 0;

    kept.points = host->allocate(control->count * sizeof(GkControlPoint));
    for (int fold = 0; fold < GK_FOLDS; fold++) {
        GkParams helmert;

        kept.count = 0;
        for (size_t i = 0; i < control->count; i++)
            if (folds[i] != fold)
                kept.points[kept.count++] = control->points[i];
        if (gk_fit(host, &kept, true, &helmert) != GK_FIT_OK)
            continue;

        GkShiftField field = gk_shift_field(host, &kept, &helmert, lattice);
        for (size_t i = 0; i < control->count; i++) {
            GkVec source, target;

            if (i % POINTS_PER_POLL == 0)
                host->poll();
            if (folds[i] != fold)
                continue;
            places_of(control, i, &source, &target);

            double plain = plan_error(control, gk_chain_apply(&field.helmert, source), target);
            double error = plan_error(control, through_lattice(&field, lattice, source), target);
            result.helmert_rms += plain * plain;
            result.rms += error * error;
            if (error >= result.max) {
                result.max = error;
                result.worst = i;
            }
            tested++;
        }
    }
    if (tested == 0)
        return (GkValidation){NAN, NAN, NAN, 0};
    result.helmert_rms = sqrt(result.helmert_rms / (double)tested);
    result.rms = sqrt(result.rms / (double)tested);
    return result;
}
