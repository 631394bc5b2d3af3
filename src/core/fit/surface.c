/*
 * Interpolates the residuals of tie points, so that a shift grid can be built from them. surface.h
 * describes the method.
 *
 * One kriging over all points would take time in the cube of their number. Local patches that are
 * blended by a partition of unity give nearly the same field, stay smooth, and let a country's tie
 * points be handled in seconds. The error has no bound in advance, because it depends on the
 * network; the building of a grid measures it by cross-validation.
 */
#include "core/fit/surface.h"

#include "core/geodesy/geodesy.h"

#define PATCH_SAMPLES 120
/* A cell is split if more samples lie in its reach, so its patch always extends beyond that. */
#define CELL_SAMPLES 80
/* In half sides. It covers the corners, and the reach of the cell's children. */
#define REACH 1.8
#define MAX_DEPTH 16

#define TRIAL_PATCHES 12
/* Ranges go in steps of 2 and nuggets in steps of 8: along the diagonal the smoothing is alike. */
#define RANGE_STEPS 10
#define NUGGET_STEPS 12

/* The samples nearest to one cell, and their kriging weights for both components. */
typedef struct {
    uint32_t members[PATCH_SAMPLES];
    double weights[2][PATCH_SAMPLES];
    double radius;
} Patch;

typedef struct Cell {
    double x, y, half_side;
    struct Cell *children; /* four, or NULL for a leaf */
    Patch *patch;          /* of a leaf */
    struct Cell *next_leaf;
} Cell;

typedef struct {
    double decay; /* per metre */
    double nugget;
} Model;

struct GkSurface {
    const GkHost *host;
    const GkSample *samples;
    size_t count, patch_size;
    Cell root;
    Cell *leaves;
    Model model;
    double *matrix; /* room for one patch */
};

/* Cells */

static inline double squared_distance(const GkSample *sample, double x, double y)
{
    return (sample->x - x) * (sample->x - x) + (sample->y - y) * (sample->y - y);
}

/*
 * Finds the samples nearest to a cell's centre. They form a heap with the farthest on top, which
 * each nearer sample replaces.
 */
static Patch *nearest_samples(const GkSurface *surface, const Cell *cell)
{
    Patch *patch = surface->host->allocate(sizeof *patch);
    size_t size = surface->patch_size;
    double distances[PATCH_SAMPLES];

    for (size_t i = 0; i < PATCH_SAMPLES; i++)
        distances[i] = INFINITY;
    for (size_t i = 0; i < surface->count; i++) {
        double distance = squared_distance(&surface->samples[i], cell->x, cell->y);
        size_t at = 0;

        if (distance >= distances[0])
            continue;
        for (size_t child = 1; child < size; at = child, child = 2 * at + 1) {
            child += child + 1 < size && distances[child + 1] > distances[child];
            if (distances[child] <= distance)
                break;
            distances[at] = distances[child];
            patch->members[at] = patch->members[child];
        }
        distances[at] = distance;
        patch->members[at] = (uint32_t)i;
    }
    patch->radius = sqrt(distances[0]);
    return patch;
}

static bool is_crowded(const GkSurface *surface, const Cell *cell)
{
    double reach = REACH * cell->half_side;
    size_t found = 0;

    for (size_t i = 0; i < surface->count && found <= CELL_SAMPLES; i++)
        found += squared_distance(&surface->samples[i], cell->x, cell->y) < reach * reach;
    return found > CELL_SAMPLES && surface->count > PATCH_SAMPLES;
}

/* Splits a cell into four until few enough samples are in reach of each. */
static void divide(GkSurface *surface, Cell *cell, int depth)
{
    double half = cell->half_side / 2;

    surface->host->poll();
    if (depth == MAX_DEPTH || !is_crowded(surface, cell)) {
        cell->patch = nearest_samples(surface, cell);
        cell->next_leaf = surface->leaves;
        surface->leaves = cell;
        return;
    }
    cell->children = surface->host->allocate(4 * sizeof(Cell));
    for (int i = 0; i < 4; i++) {
        cell->children[i] = (Cell){.x = cell->x + (i & 1 ? half : -half),
                                   .y = cell->y + (i & 2 ? half : -half),
                                   .half_side = half};
        divide(surface, &cell->children[i], depth + 1);
    }
}

static Patch *patch_at(const GkSurface *surface, const GkSample *sample)
{
    const Cell *cell = &surface->root;

    while (cell->children != NULL)
        cell = &cell->children[(sample->x > cell->x) + 2 * (sample->y > cell->y)];
    return cell->patch;
}

/* Kriging */

/* Matérn's covariance function of order 3/2. */
static inline double covariance(double decay, const GkSample *sample, double x, double y)
{
    double r = decay * sqrt(squared_distance(sample, x, y));

    return (1 + r) * gk_exp(-r);
}

/*
 * Computes a patch's weights, and leaves Cholesky's factor in the surface's matrix. The smallest
 * nugget is far above the rounding errors, so the factorisation cannot fail.
 */
static void solve_patch(const GkSurface *surface, Model model, Patch *patch)
{
    size_t n = surface->patch_size;

    surface->host->poll();
    for (size_t i = 0; i < n; i++) {
        const GkSample *sample = &surface->samples[patch->members[i]];

        for (size_t j = 0; j < i; j++)
            surface->matrix[i * n + j] =
                covariance(model.decay, &surface->samples[patch->members[j]], sample->x, sample->y);
        surface->matrix[i * n + i] = 1 + model.nugget;
        patch->weights[0][i] = sample->value[0];
        patch->weights[1][i] = sample->value[1];
    }
    gk_cholesky(surface->matrix, n);
    for (int k = 0; k < 2; k++) {
        gk_solve_lower(surface->matrix, n, patch->weights[k]);
        gk_solve_upper(surface->matrix, n, patch->weights[k]);
    }
}

/*
 * The sum of the squared errors when each sample is predicted from the others. No new solution is
 * needed: that error is the sample's weight divided by its diagonal term of the inverse matrix.
 */
static double leave_one_out(const GkSurface *surface, Model model, Patch **patches, size_t count)
{
    double squares = 0;

    for (size_t p = 0; p < count; p++) {
        double room[PATCH_SAMPLES];

        solve_patch(surface, model, patches[p]);
        for (size_t i = 0; i < surface->patch_size; i++) {
            double diagonal = gk_inverse_diagonal(surface->matrix, surface->patch_size, i, room);
            double miss = gk_hypot(patches[p]->weights[0][i], patches[p]->weights[1][i]) / diagonal;

            squares += miss * miss;
        }
    }
    return squares;
}

/* Picks a few different patches, from all over the samples, on which to compare models. */
static size_t trial_patches(const GkSurface *surface, Patch **patches)
{
    size_t count = 0;

    for (size_t i = 0; i < TRIAL_PATCHES; i++) {
        size_t known = 0;

        patches[count] =
            patch_at(surface, &surface->samples[(2 * i + 1) * surface->count / 2 / TRIAL_PATCHES]);
        while (patches[known] != patches[count])
            known++;
        count += known == count;
    }
    return count;
}

static Model model_at(double radius, int range, int nugget)
{
    return (Model){ldexp(32, -range) / radius, ldexp(1, -3 * nugget)};
}

/* Chooses the range and the nugget, by walking downhill on a lattice of models. */
static Model best_model(const GkSurface *surface)
{
    Patch *patches[TRIAL_PATCHES];
    size_t count = trial_patches(surface, patches);
    bool tried[RANGE_STEPS][NUGGET_STEPS] = {0};
    double radius = 0;
    double least = INFINITY;
    int range = RANGE_STEPS / 2;
    int nugget = 3;

    for (size_t p = 0; p < count; p++)
        radius += gk_max(patches[p]->radius, 1) / (double)count;
    for (bool moved = true; moved;) {
        const int from[2] = {range, nugget};

        for (int i = from[0] - 1; i <= from[0] + 1; i++) {
            for (int j = from[1] - 1; j <= from[1] + 1; j++) {
                if (i < 0 || i >= RANGE_STEPS || j < 0 || j >= NUGGET_STEPS || tried[i][j])
                    continue;
                tried[i][j] = true;

                double error = leave_one_out(surface, model_at(radius, i, j), patches, count);
                if (error < least) {
                    least = error;
                    range = i;
                    nugget = j;
                }
            }
        }
        moved = range != from[0] || nugget != from[1];
    }
    return model_at(radius, range, nugget);
}

const GkSurface *gk_surface(const GkHost *host, const GkSample *samples, size_t count,
                            const GkBox *domain)
{
    GkSurface *surface = host->allocate(sizeof *surface);
    GkVec middle = gk_box_centre(domain);
    size_t size = count < PATCH_SAMPLES ? count : PATCH_SAMPLES;

    *surface =
        (GkSurface){.host = host,
                    .samples = samples,
                    .count = count,
                    .patch_size = size,
                    .root = {.x = middle.x,
                             .y = middle.y,
                             .half_side = gk_max(domain->xmax - middle.x, domain->ymax - middle.y)},
                    .matrix = host->allocate(size * size * sizeof(double))};
    divide(surface, &surface->root, 0);
    surface->model = best_model(surface);
    for (const Cell *leaf = surface->leaves; leaf != NULL; leaf = leaf->next_leaf)
        solve_patch(surface, surface->model, leaf->patch);
    return surface;
}

/*
 * Adds, for each cell that reaches the point, its two components times its weight, and the weight.
 * The weight is Wendland's function, which falls smoothly to zero at the cell's reach.
 */
static void blend(const GkSurface *surface, const Cell *cell, double x, double y, double sums[3])
{
    double r = gk_hypot(x - cell->x, y - cell->y) / (REACH * cell->half_side);

    if (r >= 1)
        return;
    if (cell->children != NULL) {
        for (int i = 0; i < 4; i++)
            blend(surface, &cell->children[i], x, y, sums);
        return;
    }
    const Patch *patch = cell->patch;
    double weight = (1 - r) * (1 - r) * (1 - r) * (1 - r) * (4 * r + 1);

    for (size_t i = 0; i < surface->patch_size; i++) {
        double share =
            weight * covariance(surface->model.decay, &surface->samples[patch->members[i]], x, y);

        sums[0] += share * patch->weights[0][i];
        sums[1] += share * patch->weights[1][i];
    }
    sums[2] += weight;
}

void gk_surface_at(const GkSurface *surface, double x, double y, double value[2])
{
    double sums[3] = {0};

    blend(surface, &surface->root, x, y, sums);
    value[0] = sums[0] / sums[2];
    value[1] = sums[1] / sums[2];
}
