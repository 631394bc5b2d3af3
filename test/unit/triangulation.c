/* The buckets of a triangulation whose tie points crowd at several scales. */
#include <string.h>

#include "host.h"

#include "check.h"

#include "core/grid/grid.h"

#define SIDE 60
#define TOWNS 4

static double vertices[TOWNS * SIDE * SIDE][2][2];
static uint32_t triangles[TOWNS * 2 * SIDE * SIDE][3];

/* Each town is a square mesh. They lie side by side, and each is 100 times as fine as the last. */
static GkTiePoints towns(void)
{
    GkTiePoints points = {.vertices = vertices, .triangles = triangles};
    double west = 400000, step = 2000;

    gk_system_find(3912, &points.source);
    gk_system_find(3794, &points.target);
    for (int town = 0; town < TOWNS; town++) {
        for (int row = 0; row < SIDE; row++) {
            for (int column = 0; column < SIDE; column++) {
                uint32_t i = (uint32_t)points.vertex_count++;
                double x = west + step * column, y = 100000 + step * row;

                memcpy(vertices[i],
                       (double[]){x, y, x - 371 + step * uniform(0, 0.1),
                                  y + 486 + step * uniform(0, 0.1)},
                       sizeof vertices[i]);
                if (row == SIDE - 1 || column == SIDE - 1)
                    continue;
                memcpy(triangles[points.triangle_count++], (uint32_t[]){i, i + 1, i + SIDE},
                       sizeof triangles[0]);
                memcpy(triangles[points.triangle_count++],
                       (uint32_t[]){i + 1, i + SIDE + 1, i + SIDE}, sizeof triangles[0]);
            }
        }
        west += step * (SIDE + 1);
        step /= 100;
    }
    return points;
}

/* The most triangles that a search may have to try, which is what its time depends on. */
static double longest_list(const GkBuckets *buckets)
{
    double longest = 0;

    for (int i = 0; i < buckets->columns * buckets->rows; i++)
        longest = gk_max(buckets->finer != NULL && buckets->finer[i] != NULL
                             ? longest_list(buckets->finer[i])
                             : buckets->starts[i + 1] - buckets->starts[i],
                         longest);
    return longest;
}

int main(void)
{
    GkTiePoints points = towns();
    GkTriangulation triangulation = gk_triangulate(&test_host, &points);
    double worst = 0;

    /* A weighted mean of the corners must go to the same mean of their partners, both ways. */
    for (size_t i = 0; i < 2 * points.triangle_count; i++) {
        const uint32_t *corners = triangles[i / 2];
        double a = i % 7 == 0 ? 0 : uniform(0, 0.5), b = uniform(0, 0.5);
        double mean[2][2], image[2];
        size_t side = i % 2;
        GkBox box;

        for (int k = 0; k < 4; k++)
            mean[k / 2][k % 2] = a * vertices[corners[0]][k / 2][k % 2] +
                                 b * vertices[corners[1]][k / 2][k % 2] +
                                 (1 - a - b) * vertices[corners[2]][k / 2][k % 2];
        if (gk_mesh_apply(side == 0 ? &triangulation.source : &triangulation.target, mean[side],
                          image, 1, &box) == 1)
            keep_worst(&worst, hypot(image[0] - mean[1 - side][0], image[1] - mean[1 - side][1]));
        else
            worst = NAN;
    }
    check_at_most(worst, 1e-8, "every triangle is found, m");
    check_at_most(longest_list(&triangulation.source.buckets), 60,
                  "triangles in the fullest bucket, of 27848");
    host_free_all();
    return 0;
}
