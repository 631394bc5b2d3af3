/* Parses WKT into a tree. The number of nodes bounds the depth of the recursion. */
#include "formats/definition/wkt_tree.h"

#include <stdlib.h>
#include <string.h>

#define SPACES " \t\r\n"
#define WORD_ENDS "[]()\"," SPACES

static void copy_in_capitals(char *to, size_t size, const char *from, size_t length)
{
    for (size_t i = 0; i < length && i < size - 1; i++)
        to[i] = (char)(from[i] >= 'a' && from[i] <= 'z' ? from[i] - 'a' + 'A' : from[i]);
}

static bool add_number(GkWktNode *node, const char *text, size_t length)
{
    char *end;
    double number = strtod(text, &end);

    if (length == 0 || end != text + length || !isfinite(number))
        return false;
    if (node->number_count < (int)GK_LENGTH(node->numbers))
        node->numbers[node->number_count++] = number;
    return true;
}

/* Each of the readers returns the end of what it has read, or NULL. A quote in a text is doubled.
 */
static const char *read_text(const char *text, GkWktNode *node, bool first)
{
    const char *end = strchr(text, '"');

    while (end != NULL && end[1] == '"')
        end = strchr(end + 2, '"');
    if (end == NULL)
        return NULL;

    size_t length = (size_t)(end - text);
    if (first)
        memcpy(node->name, text, length < sizeof node->name ? length : sizeof node->name - 1);
    else
        add_number(node, text, length);
    return end + 1;
}

static bool opens_node(const char *text)
{
    text += strcspn(text, WORD_ENDS);
    text += strspn(text, SPACES);
    return *text == '[' || *text == '(';
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static const char *read_node(const char *text, GkWktTree *tree)
{
    if (tree->count == GK_WKT_NODES)
        return NULL;

    GkWktNode *node = memset(&tree->nodes[tree->count++], 0, sizeof *node);
    const GkWktNode **link = &node->first_child;

    copy_in_capitals(node->keyword, sizeof node->keyword, text, strcspn(text, WORD_ENDS));
    text += strcspn(text, "[(");
    for (bool first = true; first || *text == ','; first = false) {
        text += 1 + strspn(text + 1, SPACES);

        size_t length = strcspn(text, WORD_ENDS);
        if (*text == '"') {
            text = read_text(text + 1, node, first);
        } else if (opens_node(text)) {
            int child = tree->count;

            text = read_node(text, tree);
            if (text != NULL) {
                *link = &tree->nodes[child];
                link = &tree->nodes[child].next;
            }
        } else {
            if (!add_number(node, text, length) && node->word[0] == '\0')
                copy_in_capitals(node->word, sizeof node->word, text, length);
            text += length;
        }
        if (text == NULL)
            return NULL;
        text += strspn(text, SPACES);
    }
    return *text == ']' || *text == ')' ? text + 1 : NULL;
}

/* What follows the root is ignored: Esri puts a vertical system there. */
bool gk_parse_wkt(const char *text, GkWktTree *tree)
{
    text += strspn(text, SPACES);
    tree->count = 0;
    return opens_node(text) && read_node(text, tree) != NULL;
}

bool gk_wkt_is(const GkWktNode *node, const char *keywords)
{
    for (size_t length; node != NULL && *keywords != '\0'; keywords += length) {
        keywords += strspn(keywords, " ");
        length = strcspn(keywords, " ");
        if (strlen(node->keyword) == length && strncmp(node->keyword, keywords, length) == 0)
            return true;
    }
    return false;
}

const GkWktNode *gk_wkt_child(const GkWktNode *node, const char *keywords)
{
    const GkWktNode *child = node != NULL ? node->first_child : NULL;

    while (child != NULL && !gk_wkt_is(child, keywords))
        child = child->next;
    return child;
}
