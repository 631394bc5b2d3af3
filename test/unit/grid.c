/* NTv2 files that are cut short, the seams of subgrids, the vector kernels, and the surface behind
 * built grids. */
#include <string.h>

#include "check.h"
#include "host.h"

#include "core/fit/fit.h"
#include "formats/grid/grid.h"

#define SEEDS "test/fuzz/seeds/ntv2/"

static size_t read_file(const char *path, uint8_t *bytes, size_t room)
{
    FILE *file = fopen(path, "rb");

    if (file == NULL)
        abort();

    size_t length = fread(bytes, 1, room, file);
    fclose(file);
    return length;
}

/* `spare` bytes follow the last node, and may be missing. */
static void test_truncation(const char *path, size_t spare)
{
    uint8_t whole[4096];
    size_t length = read_file(path, whole, sizeof whole);
    size_t right = 0;
    char description[200];

    for (size_t cut = 0; cut <= length; cut++) {
        GkNtv2 normal;
        GkGridFault fault;
        bool accepted = gk_ntv2_normalise(&test_host, memcpy(host_allocate(cut + !cut), whole, cut),
                                          cut, &normal, &fault);

        /* In a text file, "E" or "EN" on the last line is a fault. */
        bool broken_word = spare < 16 && cut > length - spare && cut < length - 1;

        right += accepted == (cut >= length - spare && !broken_word);
    }
    snprintf(description, sizeof description,
             "%s is refused if it is cut before its last node ends", path);
    check(right == length + 1, description);
}

/* The east edge of the seed's child, at 21 degrees, is moved 3 cm west or east of its parent. */
static void test_seam(const char *edge, const char *description)
{
    char text[4096] = {0};
    size_t length = read_file(SEEDS "nested.gsa", (uint8_t *)text, sizeof text - 1);
    GkNtv2 normal;
    GkGridFault fault;
    double worst = 0, worst_aside = 0;

    memcpy(strstr(text, "0.0125 0.3125"), edge, strlen("0.0125 0.3125"));
    if (!gk_ntv2_normalise(&test_host, (uint8_t *)text, length, &normal, &fault))
        abort();

    GkGrid grid = gk_ntv2_in_memory(&test_host, normal.bytes, normal.length);
    double seam[2] = {21, 44.01};

    if (!gk_ntv2_open(&test_host, &grid, normal.length, &fault) || !gk_grid_forward(&grid, seam))
        abort();
    for (int mm = -100; mm <= 100; mm++) {
        double lon = seam[0] + mm / 80e6;
        double point[2] = {lon, seam[1]};
        bool found = gk_grid_inverse(&grid, point) && gk_grid_forward(&grid, point);

        keep_worst(abs(mm) > 40 ? &worst_aside : &worst, found ? (point[0] - lon) * 80e3 : NAN);
    }
    printf("# %s\n", description);
    check_at_most(worst, 0.031, "at a seam the way back is off by no more than the file, m");
    check_at_most(worst_aside, 1e-8, "beside it the way back is exact, m");
}

/* Stored sets and indexes hold the bits of the scalar code, so every kernel must give those. */
static void test_kernels(const char *path, double spread_deg)
{
    enum { ROOM = 100000, TRIALS = 4000, MOST = 14 };
    uint8_t *file = host_allocate(ROOM);
    const GkKernel *kernels[GK_MAX_KERNELS];
    int kernel_count = gk_usable_kernels(kernels), taken = 0, equal = 0;
    GkNtv2 normal;
    GkGridFault fault;

    if (!gk_ntv2_normalise(&test_host, file, read_file(path, file, ROOM), &normal, &fault))
        abort();

    GkGrid grid = gk_ntv2_in_memory(&test_host, normal.bytes, normal.length);
    if (!gk_ntv2_open(&test_host, &grid, normal.length, &fault))
        abort();
    for (int trial = 0; trial < TRIALS * kernel_count; trial++) {
        double middle[2] = {uniform(normal.extent.xmin, normal.extent.xmax),
                            uniform(normal.extent.ymin, normal.extent.ymax)};
        double from[2 * MOST], to[2 * MOST];
        size_t count = 1 + (size_t)trial / 12 % MOST;
        bool inverse = trial / kernel_count % 2, same = true;
        GkBox box = GK_EMPTY_BOX;

        for (size_t i = 0; i < count; i++) {
            for (size_t k = 0; k < 2; k++)
                from[2 * i + k] = middle[k] + uniform(-spread_deg, spread_deg);
            gk_box_add(&box, from[2 * i], from[2 * i + 1]);
        }
        if (!kernels[trial % kernel_count]->shift(&grid, inverse, from, to, count, &box))
            continue;
        for (size_t i = 0; i < count; i++)
            same = same && (inverse ? gk_grid_inverse : gk_grid_forward)(&grid, from + 2 * i) &&
                   from[2 * i] == to[2 * i] && from[2 * i + 1] == to[2 * i + 1] &&
                   gk_box_has(&box, to[2 * i], to[2 * i + 1]);
        taken++;
        equal += same;
    }
    printf("# %s, vertices within %g degrees\n", path, spread_deg);
    check(taken > TRIALS * kernel_count / 2 && equal == taken,
          "the kernels give the bits of the scalar code");
}

static void field(double x, double y, double *value)
{
    value[0] = 0.3 * sin(x / 9000) * cos(y / 14000);
    value[1] = 0.3 * cos((x + y) / 17000);
}

/* Half of the samples crowd into a thousandth of the area, and some are repeated. */
static void test_surface(double noise_m, double limit_m, const char *description)
{
    enum { COUNT = 1200, STEPS = 4000 };
    static GkSample samples[COUNT];
    double squares = 0, kink = 0;

    for (size_t i = 0; i < COUNT; i++) {
        double side = i % 2 ? 3000 : 100000;

        samples[i].x = i % 50 == 1 ? 500 : uniform(0, side);
        samples[i].y = i % 50 == 1 ? 500 : uniform(0, side);
        field(samples[i].x, samples[i].y, samples[i].value);
        samples[i].value[0] += noise_m * normal();
        samples[i].value[1] += noise_m * normal();
    }
    const GkSurface *surface = gk_surface(&test_host, samples, COUNT, &(GkBox){0, 0, 1e5, 1e5});
    double before[2] = {0};

    for (int i = 0; i < STEPS; i++) {
        double x = 1000 + 95000.0 * i / STEPS;
        double value[2], truth[2];

        gk_surface_at(surface, x, 0.8 * x, value);
        field(x, 0.8 * x, truth);
        squares += pow(value[0] - truth[0], 2) + pow(value[1] - truth[1], 2);
        if (i >= 2)
            keep_worst(&kink, value[0] - 2 * before[1] + before[0]);
        before[0] = before[1];
        before[1] = value[0];
    }
    check_at_most(sqrt(squares / STEPS), limit_m, description);
    check_at_most(kink, 5e-5 + noise_m / 30, "it has no step between its cells, m");
}

int main(void)
{
    test_truncation(SEEDS "little-endian.gsb", 16);
    test_truncation(SEEDS "big-endian.gsb", 16);
    test_truncation(SEEDS "nested.gsa", strlen("END\n"));
    test_seam("0.0125 .31252", "a gap between child and parent");
    test_seam("0.0125 .31248", "an overlap of child and parent");
    test_kernels("/usr/share/proj/BETA2007.gsb", 0.0003);
    test_kernels("/usr/share/proj/BETA2007.gsb", 0.1);
    test_kernels(SEEDS "nested.gsa", 0.005);
    test_surface(0, 0.003, "the surface follows exact samples, m RMS");
    test_surface(0.03, 0.03, "the surface errs less than samples with 0.042 m of noise, m RMS");
    host_free_all();
    return 0;
}
