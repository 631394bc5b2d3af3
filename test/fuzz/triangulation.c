/*
 * Any bytes as a triangulation. The server's JSON parser is not at hand here. This cuts the text
 * into tokens and checks no grammar, so the reader meets all that the parser could send, and more.
 */
#include "fuzz.h"

#include "formats/grid/grid.h"

static void send_tokens(GkTriangulationReader *reader, char *text)
{
    while (*text != '\0') {
        bool quoted = *text == '"';
        size_t length = quoted ? strcspn(++text, "\"") : strspn(text, "0123456789+-.eE");
        char after = text[length];

        text[length] = '\0';
        if (quoted && after != '\0' && text[length + 1] == ':')
            gk_triangulation_key(reader, text);
        else if (quoted || length > 0)
            gk_triangulation_value(reader, text, !quoted);
        if (after == '{' || after == '[')
            gk_triangulation_enter(reader);
        else if (after == '}' || after == ']')
            gk_triangulation_leave(reader);
        text += length + (after != '\0');
    }
}

/* The middle of each triangle lies in the mesh. Its image is then looked up in the other one. */
static void use(const GkTriangulation *triangulation)
{
    for (size_t i = 0; i < triangulation->triangle_count; i++) {
        const GkTriangle *triangle = &triangulation->source.triangles[i];
        double xy[2];
        GkBox box;

        for (int k = 0; k < 2; k++)
            xy[k] =
                (triangle->corners[0][k] + triangle->corners[1][k] + triangle->corners[2][k]) / 3;
        gk_mesh_disagreement(&triangulation->source, xy);
        require(gk_mesh_apply(&triangulation->source, xy, xy, 1, &box) == 1);
        gk_mesh_apply(&triangulation->target, xy, xy, 1, &box);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = copy_of(data, size, 1);
    GkTriangulationReader *reader = gk_triangulation_reader(&test_host, size);
    GkTiePoints points;
    GkGridFault fault;

    gk_json_start(data, size);
    send_tokens(reader, text);
    if (gk_triangulation_points(reader, &points, &fault)) {
        GkTriangulation triangulation = gk_triangulate(&test_host, &points);

        use(&triangulation);
    } else {
        require(fault.cause[0] != '\0');
    }
    free(text);
    host_free_all();
    return 0;
}
