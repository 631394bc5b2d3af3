/*
 * Draws the lines of the UTM grid in the system of an old map sheet.
 *
 * A line that is straight in UTM is slightly curved on the sheet. Each line is therefore sampled at
 * short steps, and each sample goes through the exact conversion. Between its vertices a line is
 * true within 0.5 mm on the ground. Lines end at the edge of their zone, which is found by
 * bisection. Clipping them to the sheet is left to PostGIS.
 */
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

/* Grows the zone's UTM box by the part of one edge of the outline that lies in the zone. */
static void add_edge_to_box(GkSheetZone *zone, const GkChain *to_utm, GkVec from, GkVec to)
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
            add_edge_to_box(&zone, &to_utm, (GkVec){from[0], from[1], 0}, (GkVec){to[0], to[1], 0});
        }
    }
    zone.box = (GkBox){zone.box.xmin - MARGIN_M, zone.box.ymin - MARGIN_M, zone.box.xmax + MARGIN_M,
                       zone.box.ymax + MARGIN_M};
    return zone;
}

/* Whether lines can curve too much for the fixed step: with a shift grid, or in degrees. */
static bool needs_halving(const GkSheetZone *zone)
{
    return zone->to_sheet.shift == GK_GRID_SHIFT || zone->to_sheet.to.kind == GK_GEOGRAPHIC;
}

/* The lines of one axis, and the vertices along each, as multiples of the spacing and the step. */
typedef struct {
    double first_line, lines;
    double step, first_vertex, vertices;
} AxisLines;

static AxisLines lines_of_axis(const GkSheetZone *zone, bool is_northing)
{
    const GkBox *box = &zone->box;
    GkBox turned = is_northing ? (GkBox){box->ymin, box->xmin, box->ymax, box->xmax} : *box;
    AxisLines axis_lines = {.step = needs_halving(zone) ? BENDING_STEP_M : STEP_M};

    if (box->xmin <= box->xmax) {
        axis_lines.first_line = ceil(turned.xmin / zone->spacing);
        axis_lines.lines = floor(turned.xmax / zone->spacing) - axis_lines.first_line + 1;
        axis_lines.first_vertex = floor(turned.ymin / axis_lines.step);
        axis_lines.vertices = ceil(turned.ymax / axis_lines.step) - axis_lines.first_vertex + 1;
    }
    return axis_lines;
}

void gk_sheet_count(const GkSheetZone *zone, double *lines, double *vertices)
{
    for (int axis = 0; axis < 2; axis++) {
        AxisLines axis_lines = lines_of_axis(zone, axis == 1);

        *lines += axis_lines.lines;
        *vertices += axis_lines.lines * axis_lines.vertices;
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
} Drawing;

/* A point on the line that is being drawn. */
typedef struct {
    double along; /* the other UTM coordinate */
    GkVec at;     /* on the sheet */
    bool inside;  /* the zone, and the set's grid if it has one */
} Sample;

static Sample sample_at(const Drawing *drawing, double along)
{
    double value = drawing->line.value;
    GkTrace trace = gk_chain_trace(&drawing->zone->to_sheet, drawing->line.is_northing
                                                                 ? (GkVec){along, value, 0}
                                                                 : (GkVec){value, along, 0});

    return (Sample){along,
                    {trace.target.x, trace.target.y, 0},
                    trace.from_geodetic.x >= drawing->zone->west_deg &&
                        trace.from_geodetic.x <= drawing->zone->east_deg && !isnan(trace.target.x)};
}

/* Bisects between two samples to find where the line leaves the zone or the shift grid. */
static Sample last_inside(const Drawing *drawing, Sample inside, Sample outside)
{
    for (int i = 0; i < BISECTIONS; i++) {
        Sample middle = sample_at(drawing, (inside.along + outside.along) / 2);

        *(middle.inside ? &inside : &outside) = middle;
    }
    return inside;
}

static void add_vertex(Drawing *drawing, GkVec vertex)
{
    if (drawing->line.count == drawing->capacity) {
        double *larger = drawing->host->allocate(4 * drawing->capacity * sizeof(double));

        drawing->xy = memcpy(larger, drawing->xy, 2 * drawing->capacity * sizeof(double));
        drawing->capacity *= 2;
    }
    drawing->xy[2 * drawing->line.count] = vertex.x;
    drawing->xy[2 * drawing->line.count++ + 1] = vertex.y;
}

/*
 * Adds the vertices up to `to`, and halves the step while its middle lies too far from the chord. A
 * single kink lies at most twice as far from the chord as the middle does.
 */
static void draw_to(Drawing *drawing, Sample from, Sample to, int halvings)
{
    if (halvings > 0) {
        Sample middle = sample_at(drawing, (from.along + to.along) / 2);
        GkVec sag = gk_sub(middle.at, gk_scale(gk_add(from.at, to.at), 0.5));

        if (gk_norm(sag) * metres_per_unit(&drawing->zone->to_sheet.to) > BEND_TOLERANCE_M) {
            draw_to(drawing, from, middle, halvings - 1);
            draw_to(drawing, middle, to, halvings - 1);
            return;
        }
    }
    if (to.along != from.along)
        add_vertex(drawing, to.at);
}

/* Hands the vertices so far to the caller, and begins a new stretch. */
static void finish_line(Drawing *drawing)
{
    drawing->line.xy = drawing->xy;
    if (drawing->line.count >= 2)
        drawing->take(&drawing->line, drawing->context);
    drawing->line.count = 0;
}

static void draw_line(Drawing *drawing, const AxisLines *axis_lines)
{
    int halvings = needs_halving(drawing->zone) ? MAX_HALVINGS : 0;
    Sample last = sample_at(drawing, axis_lines->first_vertex * axis_lines->step);

    for (int i = 1; i < (int)axis_lines->vertices; i++) {
        Sample next = sample_at(drawing, (axis_lines->first_vertex + i) * axis_lines->step);

        if (last.inside || next.inside) {
            Sample from = last.inside ? last : last_inside(drawing, next, last);

            if (drawing->line.count == 0)
                add_vertex(drawing, from.at);
            draw_to(drawing, from, next.inside ? next : last_inside(drawing, last, next), halvings);
        }
        if (!next.inside)
            finish_line(drawing);
        last = next;
    }
    finish_line(drawing);
}

void gk_sheet_lines(const GkHost *host, const GkSheetZone *zone,
                    void (*take)(const GkSheetLine *line, void *context), void *context)
{
    Drawing drawing = {host, zone, take, context, {.zone = zone->to_sheet.from.zone}, NULL, 64};

    drawing.xy = host->allocate(2 * drawing.capacity * sizeof(double));
    for (int axis = 0; axis < 2; axis++) {
        AxisLines axis_lines = lines_of_axis(zone, axis == 1);

        drawing.line.is_northing = axis == 1;
        for (int i = 0; i < (int)axis_lines.lines; i++) {
            host->poll();
            drawing.line.value = (axis_lines.first_line + i) * zone->spacing;
            draw_line(&drawing, &axis_lines);
        }
    }
}
