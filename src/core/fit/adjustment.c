/*
 * Fits the seven parameters of a Helmert set to control points, by least squares. adjustment.h
 * describes the model.
 *
 * The file has four parts: it checks that the points span an area, turns them into equations,
 * solves those, and expresses the solution in the form in which sets are published.
 *
 * Normal equations would square the condition number, which is large for a town seen from the
 * Earth's centre. Givens rotations about the centroid avoid that, and need memory for only one
 * triangular factor, however many points there are. test/unit/fit.c checks on simulated networks
 * that known parameters come back, and that their standard deviations are true.
 */
#include "core/fit/adjustment.h"

#include <string.h>

#define N GK_PARAMETERS
#define PRIORS 3
#define POINTS_PER_POLL 4096

/* Where heights are missing: how far the two ellipsoids may be apart, and tilted. */
#define PRIOR_HEIGHT_M 50.0
#define PRIOR_TILT_RAD (10 * GK_RAD_PER_ARCSEC)
/* A fit may depart this many standard deviations from them; more only if it gains this factor. */
#define MOST_DEPARTURE 4.0
#define CONVINCING_GAIN 4.0
/* Weighted for this unit error, the priors are as good as conditions. */
#define BINDING_ERROR_M 1000.0
#define MAX_ROUNDS 200

/* A line of 300 km that is straight on the map is this wide on the ground, for its length. */
#define LEAST_ASPECT 3e-4

/* An equation in (t, q, s), with its right-hand side last. */
typedef struct {
    double term[N + 1];
} Equation;

/* The triangular factor of equations. The last diagonal term is the norm of their residuals. */
typedef struct {
    Equation row[N + 1];
} Factor;

typedef struct {
    GkVec centre, target_centre;
    double typical_sigma;
    size_t equations;
    Factor factor;
    size_t prior_count;
    Equation priors[PRIORS]; /* each divided by its standard deviation */
} Problem;

typedef struct {
    double x[N];
    double inverse[N][N]; /* of the factor; times its transpose it is the cofactor matrix */
    double assumed;       /* the unit error for which the priors were weighted */
    double sigma0, redundancy;
} Solution;

/* The points */

int gk_compare_control_points(const void *a, const void *b)
{
    const GkControlPoint *p = a;
    const GkControlPoint *q = b;
    const double differences[] = {p->source.x - q->source.x, p->source.y - q->source.y,
                                  p->source.z - q->source.z, p->target.x - q->target.x,
                                  p->target.y - q->target.y, p->target.z - q->target.z,
                                  p->sigma - q->sigma};

    for (size_t i = 0; i < GK_LENGTH(differences); i++)
        if (differences[i] != 0)
            return differences[i] < 0 ? -1 : 1;
    return p->with_height - q->with_height;
}

/* The horizontal part of the vector from the first point to point `i`. */
static GkVec plan_offset(const GkControl *control, size_t i, bool target, GkVec up)
{
    const GkControlPoint *points = control->points;
    GkVec offset = target ? gk_sub(points[i].target, points[0].target)
                          : gk_sub(points[i].source, points[0].source);

    return gk_sub(offset, gk_scale(up, gk_dot(offset, up)));
}

GkFitStatus gk_check_spread(const GkControl *control, bool target, GkVec up)
{
    GkVec axis = {0, 0, 0};
    double width = 0;
    bool third_place = false;

    for (size_t i = 1; i < control->count; i++) {
        GkVec offset = plan_offset(control, i, target, up);

        if (gk_dot(offset, offset) > gk_dot(axis, axis))
            axis = offset;
    }
    for (size_t i = 1; i < control->count; i++) {
        GkVec offset = plan_offset(control, i, target, up);

        third_place |= gk_min(gk_norm(offset), gk_norm(gk_sub(offset, axis))) > GK_LEAST_WIDTH_M;
        width = gk_max(gk_norm(gk_cross(offset, axis)) / gk_norm(axis), width);
    }
    if (!third_place)
        return GK_FIT_COINCIDENT;
    return width > gk_max(GK_LEAST_WIDTH_M, LEAST_ASPECT * gk_norm(axis)) ? GK_FIT_OK
                                                                          : GK_FIT_COLLINEAR;
}

/*
 * Points along a straight line on the map form an arc in space, which must not count as width. So
 * points of one region are judged as seen from above.
 */
static GkVec view_from_above(GkVec centre)
{
    bool region = gk_norm(centre) > 0.9 * GK_MEAN_RADIUS_M;

    return region ? gk_horizon(gk_to_geodetic(&gk_wgs84, centre)).up : (GkVec){0, 0, 0};
}

/* Running means lose no digits. */
GkCentroids gk_centroids(const GkControl *control)
{
    GkCentroids mean = {{0, 0, 0}, {0, 0, 0}, 0};
    double total = 0;

    for (size_t i = 0; i < control->count; i++) {
        const GkControlPoint *point = &control->points[i];
        double weight = 1 / (point->sigma * point->sigma);
        double share = weight / (total += weight);

        mean.source = gk_add(mean.source, gk_scale(gk_sub(point->source, mean.source), share));
        mean.target = gk_add(mean.target, gk_scale(gk_sub(point->target, mean.target), share));
    }
    mean.typical_sigma = sqrt((double)control->count / total);
    return mean;
}

/* The equations */

/* Rotates one more equation into the triangular factor (Givens). */
static void add_equation(Factor *factor, Equation equation, double weight)
{
    double *added = equation.term;

    for (int k = 0; k <= N; k++)
        added[k] *= weight;
    for (int i = 0; i <= N; i++) {
        double *factor_row = factor->row[i].term;
        double length = gk_hypot(factor_row[i], added[i]);

        if (length == 0)
            continue;

        double cos = factor_row[i] / length;
        double sin = added[i] / length;
        for (int k = i; k <= N; k++) {
            double kept = factor_row[k];

            factor_row[k] = cos * kept + sin * added[k];
            added[k] = cos * added[k] - sin * kept;
        }
    }
}

/*
 * The equation that the transformed source equals the target along `axis`. The length of `axis` is
 * the weight.
 */
static Equation position_equation(const Problem *problem, GkVec source, GkVec target, GkVec axis)
{
    GkVec arm = gk_sub(source, problem->centre);
    GkVec turn = gk_cross(axis, arm);

    return (Equation){{axis.x, axis.y, axis.z, turn.x, turn.y, turn.z, gk_dot(axis, arm),
                       gk_dot(axis, gk_sub(target, source))}};
}

/*
 * The equation that the rotated local vertical has no part along `level`, a direction in the global
 * horizon.
 */
static Equation tilt_equation(GkVec local_up, GkVec level)
{
    GkVec turn = gk_scale(gk_cross(level, local_up), 1 / PRIOR_TILT_RAD);

    return (Equation){
        {0, 0, 0, turn.x, turn.y, turn.z, 0, -gk_dot(level, local_up) / PRIOR_TILT_RAD}};
}

/*
 * The three weak assumptions (priors) that stand in for missing heights: at the centroid the two
 * ellipsoids are at about the same height, and about parallel.
 */
static void set_priors(const GkControl *control, Problem *problem)
{
    const GkEllipsoid *local = gk_datums[control->local].ellipsoid;
    const GkEllipsoid *global = gk_datums[control->global].ellipsoid;
    GkVec source = gk_to_geodetic(local, problem->centre);
    GkVec target = gk_to_geodetic(global, problem->target_centre);
    GkHorizon horizon = gk_horizon(target);

    source.z = target.z = 0;
    problem->prior_count = PRIORS;
    problem->priors[0] = position_equation(problem, gk_to_geocentric(local, source),
                                           gk_to_geocentric(global, target),
                                           gk_scale(horizon.up, 1 / PRIOR_HEIGHT_M));
    problem->priors[1] = tilt_equation(gk_horizon(source).up, horizon.east);
    problem->priors[2] = tilt_equation(gk_horizon(source).up, horizon.north);
}

/* Adds two equations for each point, or three if it has a height, and finds the points' area. */
static void add_points(const GkHost *host, const GkControl *control, Problem *problem, GkBox *area)
{
    *area = GK_EMPTY_BOX;
    for (size_t i = 0; i < control->count; i++) {
        const GkControlPoint *point = &control->points[i];
        GkVec source = gk_to_geodetic(gk_datums[control->local].ellipsoid, point->source);
        GkHorizon horizon =
            gk_horizon(gk_to_geodetic(gk_datums[control->global].ellipsoid, point->target));
        const GkVec axes[] = {horizon.east, horizon.north, horizon.up};

        if (i % POINTS_PER_POLL == 0)
            host->poll();
        gk_box_add(area, source.x, source.y);
        for (int k = 0; k < 2 + point->with_height; k++, problem->equations++)
            add_equation(&problem->factor,
                         position_equation(problem, point->source, point->target, axes[k]),
                         1 / point->sigma);
    }
    if (problem->equations < 3 * control->count)
        set_priors(control, problem);
}

/* Solving */

/*
 * Sets `product` to the cofactor matrix times `row`. Returns `row` times that product, which is the
 * equation's diagonal term of the hat matrix.
 */
static double leverage(const Solution *solution, const double *row, double product[N])
{
    double sum = 0;

    memset(product, 0, N * sizeof(double));
    for (int k = 0; k < N; k++) {
        double term = 0;

        for (int i = 0; i <= k; i++)
            term += row[i] * solution->inverse[i][k];
        for (int i = 0; i <= k; i++)
            product[i] += solution->inverse[i][k] * term;
        sum += term * term;
    }
    return sum;
}

static double squared_residuals(const Equation *equations, size_t count, const double *x)
{
    double squares = 0;

    for (size_t i = 0; i < count; i++) {
        double residual = equations[i].term[N];

        for (int k = 0; k < N; k++)
            residual -= equations[i].term[k] * x[k];
        squares += residual * residual;
    }
    return squares;
}

/* Solves by back substitution, with the priors weighted as if the unit error were `assumed`. */
static Solution solve(const Problem *problem, double assumed)
{
    Factor factor = problem->factor;
    Solution solution = {.assumed = assumed, .redundancy = (double)problem->equations - N};
    double unused[N];

    for (size_t i = 0; i < problem->prior_count; i++)
        add_equation(&factor, problem->priors[i], assumed);
    for (int i = N; i-- > 0;) {
        const double *row = factor.row[i].term;

        solution.x[i] = row[N] / row[i];
        solution.inverse[i][i] = 1 / row[i];
        for (int j = i + 1; j < N; j++) {
            solution.x[i] -= row[j] / row[i] * solution.x[j];
            for (int k = j; k < N; k++)
                solution.inverse[i][k] -= row[j] / row[i] * solution.inverse[j][k];
        }
    }
    for (size_t i = 0; i < problem->prior_count; i++)
        solution.redundancy +=
            assumed * assumed * leverage(&solution, problem->priors[i].term, unused);
    solution.sigma0 = gk_max(
        sqrt(squared_residuals(problem->factor.row, N + 1, solution.x) / solution.redundancy),
        GK_LEAST_ERROR_M / problem->typical_sigma);
    return solution;
}

/*
 * Finds the right weight for the priors. It starts with priors so heavy that they act as
 * conditions, and lowers their weight until the assumed unit error equals the one that the points
 * show. Three points without heights could end with no residual at all, so one degree of freedom is
 * kept.
 *
 * A tilt bends the horizontal positions a little, so the distortion of an old network can look like
 * a huge tilt. That would spoil every point with a height, and every point outside the area. In
 * that case the solution with the heavy priors is kept.
 */
static Solution iterate(const Problem *problem)
{
    Solution constrained = solve(problem, BINDING_ERROR_M / problem->typical_sigma);
    Solution relaxed = constrained;

    for (int round = 0; problem->prior_count > 0 && round < MAX_ROUNDS; round++) {
        Solution next = solve(problem, gk_max(relaxed.sigma0, relaxed.assumed / 2));

        if (next.redundancy < 1 && problem->equations <= N)
            break;
        relaxed = next;
        if (fabs(relaxed.sigma0 - relaxed.assumed) <= 1e-6 * relaxed.assumed)
            break;
    }
    double departure = sqrt(squared_residuals(problem->priors, problem->prior_count, relaxed.x));
    return departure > MOST_DEPARTURE && CONVINCING_GAIN * relaxed.sigma0 > constrained.sigma0
               ? constrained
               : relaxed;
}

/* The result */

/*
 * Turns the unknowns (t, q, s) about the centroid into the seven published parameters. With `dx` it
 * gives instead the change of those parameters for that small change of the unknowns.
 */
static void published_values(const double *x, const double *dx, GkVec centre, double *values)
{
    const double *v = dx ? dx : x;
    GkVec q = {v[GK_RX], v[GK_RY], v[GK_RZ]};
    GkVec lever = gk_add(gk_scale(centre, v[GK_SCALE]), gk_cross(centre, q));
    double factor = 1 + x[GK_SCALE];

    values[GK_TX] = v[GK_TX] - lever.x;
    values[GK_TY] = v[GK_TY] - lever.y;
    values[GK_TZ] = v[GK_TZ] - lever.z;
    for (int i = GK_RX; i <= GK_RZ; i++)
        values[i] = (v[i] - (dx ? x[i] / factor * dx[GK_SCALE] : 0)) / factor / GK_RAD_PER_ARCSEC;
    values[GK_SCALE] = v[GK_SCALE] * 1e6;
}

/* Adds an independent error of (t, q, s), of the size `factor` times `direction`. */
static void add_error(const Solution *solution, const double *direction, double factor,
                      GkVec centre, double *covariance)
{
    double change[N];

    published_values(solution->x, direction, centre, change);
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= i; j++)
            covariance[gk_covariance_index(i, j)] += (factor * change[i]) * (factor * change[j]);
}

/*
 * Fills in the parameters and their covariance. `centre` is the vector from the published centre of
 * rotation to the centroid.
 */
static void set_values(const Problem *problem, const Solution *solution, GkVec centre,
                       GkParams *params)
{
    double assumed = solution->assumed;
    double sigma0 = solution->sigma0;
    double direction[N];

    published_values(solution->x, NULL, centre, params->value);
    memset(params->covariance, 0, sizeof params->covariance);
    for (int k = 0; k < N; k++) {
        for (int i = 0; i < N; i++)
            direction[i] = solution->inverse[i][k];
        add_error(solution, direction, sigma0, centre, params->covariance);
    }
    /* A prior that was given more weight than it deserves is no more certain for that. */
    for (size_t k = 0; k < problem->prior_count && assumed > sigma0; k++) {
        leverage(solution, problem->priors[k].term, direction);
        add_error(solution, direction, assumed * sqrt(assumed * assumed - sigma0 * sigma0), centre,
                  params->covariance);
    }
    for (int i = 0; i < N; i++)
        params->sigma[i] = sqrt(params->covariance[gk_covariance_index(i, i)]);
}

GkFitStatus gk_fit(const GkHost *host, const GkControl *control, bool centred, GkParams *params)
{
    if (control->count < 3)
        return GK_FIT_TOO_FEW;

    GkCentroids mean = gk_centroids(control);
    Problem problem = {
        .centre = mean.source, .target_centre = mean.target, .typical_sigma = mean.typical_sigma};
    GkFitStatus status = gk_check_spread(control, false, view_from_above(mean.source));

    if (status == GK_FIT_OK)
        status = gk_check_spread(control, true, view_from_above(mean.target));
    if (status != GK_FIT_OK)
        return status;

    *params = gk_params_blank();
    add_points(host, control, &problem, &params->area);

    Solution solution = iterate(&problem);
    set_values(&problem, &solution, centred ? (GkVec){0, 0, 0} : problem.centre, params);
    if (centred)
        memcpy(params->centre, (double[]){problem.centre.x, problem.centre.y, problem.centre.z},
               sizeof params->centre);
    params->source_datum = control->local;
    params->target_datum = control->global;
    params->convention = GK_COORDINATE_FRAME;
    params->matrix = GK_LINEAR_MATRIX;
    params->direction = GK_LOCAL_TO_GLOBAL;
    params->sigma0 = solution.sigma0;
    params->redundancy = solution.redundancy;
    params->point_count = (int)control->count;
    params->accuracy_m = sqrt(2) * solution.sigma0 * problem.typical_sigma;
    return GK_FIT_OK;
}
