#include "core/sheet/sheet.h"

#include <string.h>

/* Over this step a line sags less than 0.1 mm between two transverse Mercator planes. */
#define STEP_M 250.0
/* A shift grid bends a line at the edges of its cells, so steps are shorter and are halved. */
#define BENDING_STEP_M 100.0
#define BEND_TOLERANCE_M 0.0002
#define MAX_HALVINGS 10
#define BISECTIONS 32

/* The outline is probed at this step. The margins cover what lies between two probes. */
#define PROBE_STEP_M 2000.0
#define MARGIN_M 10.0
#define MARGIN_DEG 0.05

static double metres_per_unit(const GkSystem *system)
{
    return system->kind == GK_GEOGRAPHIC ? GK_METRES_PER_DEG : 1;
}

static void probe_edge(GkSheetZone *zone, const GkChain *to_utm, GkVec from, GkVec to)
{
    GkVec edge = gk_sub(to, from);
    int steps = 1 + (int)(gk_norm(edge) * metres_per_unit(&to_utm->from) / PROBE_STEP_M);

    for (int i = 0; i < steps; i++) {
        GkTrace trace = gk_chain_trace(to_utm, gk_add(from, gk_scale(edge, (double)i / steps)));

        if (trace.to_geodetic.x >= zone->west_deg - MARGIN_DEG &&
            trace.to_geodetic.x <= zone->east_deg + MARGIN_DEG)
            gk_box_add(&zone->box, trace.target.x, trace.target.y);
    }
}

GkSheetZone gk_sheet_zone(const GkHost *host, const GkSet *set, const GkSystem *system,
                          const GkShape *outline, const GkSystem *utm, bool bounded, double spacing)
{
    double half_width = bounded ? 3 : INFINITY;
    GkChain to_utm = gk_chain(system, utm, &set->params, set->grid, false);
    GkSheetZone zone = {gk_chain(utm, system, &set->params, set->grid, false),
                        utm->tmerc.meridian_deg - half_width, utm->tmerc.meridian_deg + half_width,
                        GK_EMPTY_BOX, spacing};

    for (const GkRun *ring = outline->runs; ring < outline->runs + outline->run_count; ring++) {
        for (size_t i = 0; i < ring->count; i++) {
            const double *from = ring->coordinates + i * outline->stride;
            const double *to = ring->coordinates + (i + 1) % ring->count * outline->stride;

            host->poll();
            probe_edge(&zone, &to_utm, (GkVec){from[0], from[1], 0}, (GkVec){to[0], to[1], 0});
        }
    }
    zone.box = (GkBox){zone.box.xmin - MARGIN_M, zone.box.ymin - MARGIN_M, zone.box.xmax + MARGIN_M,
                       zone.box.ymax + MARGIN_M};
    return zone;
}

static bool bends(const GkSheetZone *zone)
{
    return zone->to_sheet.shift == GK_GRID_SHIFT || zone->to_sheet.to.kind == GK_GEOGRAPHIC;
}

/* The lines of one axis, and the vertices along each, as multiples of the spacing and the step. */
typedef struct {
    double first_line, lines;
    double step, first_vertex, vertices;
} Family;

static Family family_of(const GkSheetZone *zone, bool is_northing)
{
    const GkBox *box = &zone->box;
    GkBox turned = is_northing ? (GkBox){box->ymin, box->xmin, box->ymax, box->xmax} : *box;
    Family family = {.step = bends(zone) ? BENDING_STEP_M : STEP_M};

    if (box->xmin <= box->xmax) {
        family.first_line = ceil(turned.xmin / zone->spacing);
        family.lines = floor(turned.xmax / zone->spacing) - family.first_line + 1;
        family.first_vertex = floor(turned.ymin / family.step);
        family.vertices = ceil(turned.ymax / family.step) - family.first_vertex + 1;
    }
    return family;
}

void gk_sheet_count(const GkSheetZone *zone, double *lines, double *vertices)
{
    for (int axis = 0; axis < 2; axis++) {
        Family family = family_of(zone, axis == 1);

        *lines += family.lines;
        *vertices += family.lines * family.vertices;
    }
}

/* Drawing */

typedef struct {
    const GkHost *host;
    const GkSheetZone *zone;
    void (*take)(const GkSheetLine *line, void *context);
    void *context;
    GkSheetLine line;
    double *xy;
    size_t capacity;
} Pen;

typedef struct {
    double along; /* the other UTM coordinate */
    GkVec at;     /* on the sheet */
    bool inside;  /* the zone, and the set's grid if it has one */
} Station;

static Station station_at(const Pen *pen, double along)
{
    double value = pen->line.value;
    GkTrace trace =
        gk_chain_trace(&pen->zone->to_sheet,
                       pen->line.is_northing ? (GkVec){along, value, 0} : (GkVec){value, along, 0});

    return (Station){along,
                     {trace.target.x, trace.target.y, 0},
                     trace.from_geodetic.x >= pen->zone->west_deg &&
                         trace.from_geodetic.x <= pen->zone->east_deg && !isnan(trace.target.x)};
}

static Station last_inside(const Pen *pen, Station inside, Station outside)
{
    for (int i = 0; i < BISECTIONS; i++) {
        Station middle = station_at(pen, (inside.along + outside.along) / 2);

        *(middle.inside ? &inside : &outside) = middle;
    }
    return inside;
}

static void add_vertex(Pen *pen, GkVec vertex)
{
    if (pen->line.count == pen->capacity) {
        double *larger = pen->host->allocate(4 * pen->capacity * sizeof(double));

        pen->xy = memcpy(larger, pen->xy, 2 * pen->capacity * sizeof(double));
        pen->capacity *= 2;
    }
    pen->xy[2 * pen->line.count] = vertex.x;
    pen->xy[2 * pen->line.count++ + 1] = vertex.y;
}

/* A single kink lies at most twice as far from the chord as the middle does. */
static void draw_to(Pen *pen, Station from, Station to, int halvings)
{
    if (halvings > 0) {
        Station middle = station_at(pen, (from.along + to.along) / 2);
        GkVec sag = gk_sub(middle.at, gk_scale(gk_add(from.at, to.at), 0.5));

        if (gk_norm(sag) * metres_per_unit(&pen->zone->to_sheet.to) > BEND_TOLERANCE_M) {
            draw_to(pen, from, middle, halvings - 1);
            draw_to(pen, middle, to, halvings - 1);
            return;
        }
    }
    if (to.along != from.along)
        add_vertex(pen, to.at);
}

static void lift(Pen *pen)
{
    pen->line.xy = pen->xy;
    if (pen->line.count >= 2)
        pen->take(&pen->line, pen->context);
    pen->line.count = 0;
}

static void draw_line(Pen *pen, const Family *family)
{
    int halvings = bends(pen->zone) ? MAX_HALVINGS : 0;
    Station last = station_at(pen, family->first_vertex * family->step);

    for (int i = 1; i < (int)family->vertices; i++) {
        Station next = station_at(pen, (family->first_vertex + i) * family->step);

        if (last.inside || next.inside) {
            Station from = last.inside ? last : last_inside(pen, next, last);

            if (pen->line.count == 0)
                add_vertex(pen, from.at);
            draw_to(pen, from, next.inside ? next : last_inside(pen, last, next), halvings);
        }
        if (!next.inside)
            lift(pen);
        last = next;
    }
    lift(pen);
}

void gk_sheet_lines(const GkHost *host, const GkSheetZone *zone,
                    void (*take)(const GkSheetLine *line, void *context), void *context)
{
    Pen pen = {host, zone, take, context, {.zone = zone->to_sheet.from.zone}, NULL, 64};

    pen.xy = host->allocate(2 * pen.capacity * sizeof(double));
    for (int axis = 0; axis < 2; axis++) {
        Family family = family_of(zone, axis == 1);

        pen.line.is_northing = axis == 1;
        for (int i = 0; i < (int)family.lines; i++) {
            host->poll();
            pen.line.value = (family.first_line + i) * zone->spacing;
            draw_line(&pen, &family);
        }
    }
}
