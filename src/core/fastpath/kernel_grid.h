/*
 * The kernel's step through a grid: the arithmetic of grid/shift_grid.c on several vertices at
 * once, each in its own cell, with the same bits.
 *
 * It does only the usual case, within one subgrid. It gives up at a node that could be without
 * data, at a block that is not yet fetched, at a cell that the end of a block cuts, and on a way
 * back that converges slowly. The caller then takes the scalar code.
 *
 * Beyond what kernel_body.h needs, the includer defines the type Mask, on which & and | work, and:
 *
 *     at_most(a, b)          the lanes where a <= b
 *     choose(mask, a, b)     a in those lanes, b in the others
 *     all(mask), any(mask)
 *     shifts(nodes, at)      (west, north) of the node at nodes[i] + at, for each vertex i
 */

#define MAX_ROUNDS 8

typedef int32_t Indices __attribute__((vector_size(2 * WIDTH * sizeof(int32_t))));

/* For each vertex: its cell's column and row, and the factors of 1, u, v and u v in degrees. */
typedef struct {
    Vec corner, constant, per_u, per_v, per_uv;
} Cells;

static GK_INLINE TARGET Vec all_lanes(double value)
{
    const double both[2] = {value, value};

    return pair(both);
}

static GK_INLINE TARGET Vec absolute(Vec v)
{
    return greater(v, sub(all_lanes(0), v));
}

/* The greater of a vertex's two lanes, in both of them. */
static GK_INLINE TARGET Vec greater_lane(Vec v)
{
    return greater(x_twice(v), y_twice(v));
}

/* From degrees to columns and rows, with their fractions. */
static GK_INLINE TARGET Vec place_in(const GkSubgrid *subgrid, Vec degrees)
{
    Vec place = mul(sub(degrees, pair(subgrid->origin_deg)), pair(subgrid->cells_per_deg));

    return lesser(greater(place, all_lanes(0)), pair(subgrid->cells));
}

static GK_INLINE TARGET Indices cell_at(const GkSubgrid *subgrid, Vec place)
{
    return __builtin_convertvector(lesser(place, sub(pair(subgrid->cells), all_lanes(1))), Indices);
}

/* A node that has its western neighbour in the same block, if that is at hand. */
static GK_INLINE const uint8_t *node_pair(const GkGrid *grid, size_t record)
{
    const uint8_t *block = grid->blocks[record / GK_GRID_BLOCK_RECORDS];
    size_t within = record % GK_GRID_BLOCK_RECORDS;

    if (__builtin_expect(block == NULL || within == GK_GRID_BLOCK_RECORDS - 1, 0))
        return NULL;
    return block + within * GK_GRID_RECORD_BYTES;
}

static GK_INLINE TARGET bool load_cells(const GkGrid *grid, const GkSubgrid *subgrid, Indices cell,
                                        Cells *cells)
{
    static const double deg_per_unit[2] = {-1.0 / 3600, 1.0 / 3600};
    const uint8_t *south[WIDTH], *north[WIDTH];

#pragma GCC unroll 4
    for (int i = 0; i < WIDTH; i++) {
        size_t record =
            subgrid->first_node + (size_t)(cell[2 * i + 1] * subgrid->columns + cell[2 * i]);

        south[i] = node_pair(grid, record);
        north[i] = node_pair(grid, record + (size_t)subgrid->columns);
        if (south[i] == NULL || north[i] == NULL)
            return false;
    }

    Vec se = shifts(south, 0);
    Vec sw = shifts(south, GK_GRID_RECORD_BYTES);
    Vec ne = shifts(north, 0);
    Vec nw = shifts(north, GK_GRID_RECORD_BYTES);
    Vec unit = pair(deg_per_unit);

    *cells = (Cells){__builtin_convertvector(cell, Vec), mul(unit, se), mul(unit, sub(sw, se)),
                     mul(unit, sub(ne, se)), mul(unit, sub(sub(nw, ne), sub(sw, se)))};
    return !any(at_most(greater_lane(absolute(mul(mul(se, sw), mul(ne, nw)))), all_lanes(0)));
}

static GK_INLINE TARGET bool are_loaded(const Cells *cells, Indices cell)
{
    return is_zero(sub(__builtin_convertvector(cell, Vec), cells->corner));
}

static GK_INLINE TARGET Vec shift_at(const Cells *cells, Vec place)
{
    Vec within = sub(place, cells->corner);
    Vec u = x_twice(within);
    Vec v = y_twice(within);

    return add(add(cells->constant, mul(cells->per_u, u)),
               mul(add(cells->per_v, mul(cells->per_uv, u)), v));
}

static GK_INLINE TARGET bool shift_forward(const GkGrid *grid, const GkSubgrid *subgrid,
                                           const double *restrict from, double *restrict to,
                                           size_t count, GkBox *box)
{
    Cells cells = {.corner = all_lanes(-1)};
    Vec low = all_lanes(INFINITY);
    Vec high = all_lanes(-INFINITY);

    for (size_t i = 0; i < count; i += WIDTH) {
        Vec vertices = load(from + 2 * i, count - i);
        Vec place = place_in(subgrid, vertices);
        Indices cell = cell_at(subgrid, place);

        if ((i == 0 || !are_loaded(&cells, cell)) && !load_cells(grid, subgrid, cell, &cells))
            return false;
        vertices = add(vertices, shift_at(&cells, place));
        store(to + 2 * i, count - i, vertices);
        low = lesser(low, vertices);
        high = greater(high, vertices);
    }
    *box = to_box(low, high);
    return true;
}

/* On the way back a vertex keeps its cell as long as it lies in it or on its edge. */
static GK_INLINE TARGET Indices cell_on_the_way_back(const Cells *cells, Vec place, Indices cell)
{
    Vec within = sub(place, cells->corner);
    Vec outside = greater_lane(greater(sub(all_lanes(0), within), sub(within, all_lanes(1))));

    return __builtin_convertvector(
        choose(at_most(outside, all_lanes(0)), cells->corner, __builtin_convertvector(cell, Vec)),
        Indices);
}

/* `visited` is the box of all places that the iteration has looked at. */
static GK_INLINE TARGET bool shift_back(const GkGrid *grid, const GkSubgrid *subgrid,
                                        const double *restrict from, double *restrict to,
                                        size_t count, GkBox *box, GkBox *visited)
{
    Vec converged = all_lanes(GK_GRID_CONVERGED_DEG);
    Cells cells = {.corner = all_lanes(-1)};
    Vec low = all_lanes(INFINITY), high = all_lanes(-INFINITY);
    Vec visited_low = low, visited_high = high;

    for (size_t i = 0; i < count; i += WIDTH) {
        Vec given = load(from + 2 * i, count - i);
        Vec vertices = given;
        Vec last_step = all_lanes(0);
        Mask done = at_most(all_lanes(1), all_lanes(0));

        for (int round = 0; !all(done); round++) {
            Vec place = place_in(subgrid, vertices);
            Indices cell = cell_at(subgrid, place);

            if (round == MAX_ROUNDS ||
                (!are_loaded(&cells, cell) &&
                 !load_cells(grid, subgrid,
                             round == 0 ? cell : cell_on_the_way_back(&cells, place, cell),
                             &cells)))
                return false;
            visited_low = lesser(visited_low, vertices);
            visited_high = greater(visited_high, vertices);

            Vec next = sub(given, shift_at(&cells, place));
            Vec step = greater_lane(absolute(sub(next, vertices)));

            vertices = choose(done, vertices, next);
            done = done | at_most(step, converged) |
                   (at_most(step, all_lanes(GK_GRID_SMALL_STEP_DEG)) &
                    at_most(mul(step, step), mul(converged, last_step)));
            last_step = step;
        }
        store(to + 2 * i, count - i, vertices);
        low = lesser(low, vertices);
        high = greater(high, vertices);
    }
    *box = to_box(low, high);
    *visited = to_box(visited_low, visited_high);
    return true;
}

static GK_INLINE TARGET bool shift_either_way(const GkGrid *grid, bool inverse, const double *from,
                                              double *to, size_t count, GkBox *box)
{
    const GkSubgrid *subgrid = gk_grid_subgrid_over(grid, box);
    GkBox visited;

    if (subgrid == NULL)
        return false;
    if (!inverse)
        return shift_forward(grid, subgrid, from, to, count, box);
    return shift_back(grid, subgrid, from, to, count, box, &visited) &&
           gk_grid_subgrid_over(grid, &visited) == subgrid;
}
