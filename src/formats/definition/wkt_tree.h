/* The syntax that all dialects of WKT share: KEYWORD["name", numbers, words, other nodes]. */
#ifndef GKUTM_FORMATS_DEFINITION_WKT_TREE_H
#define GKUTM_FORMATS_DEFINITION_WKT_TREE_H

#include "core/base.h"

#define GK_WKT_NODES 256

typedef struct GkWktNode {
    char keyword[24];  /* in capitals */
    char name[96];     /* its first text */
    char word[16];     /* its first bare word, in capitals, such as NORTH */
    double numbers[7]; /* a text after the first counts too, as in AUTHORITY["EPSG","4326"] */
    int number_count;
    const struct GkWktNode *first_child, *next;
} GkWktNode;

typedef struct {
    GkWktNode nodes[GK_WKT_NODES]; /* the first is the root */
    int count;
} GkWktTree;

/* False for a text that is not WKT, or that has too many nodes. */
bool gk_parse_wkt(const char *text, GkWktTree *tree);

/* `keywords` are in capitals, between spaces. Both take NULL for the node. */
bool gk_wkt_is(const GkWktNode *node, const char *keywords);
const GkWktNode *gk_wkt_child(const GkWktNode *node, const char *keywords);

/* NaN if the node is NULL, or has no such number. */
static inline double gk_wkt_number(const GkWktNode *node, int index)
{
    return node != NULL && index < node->number_count ? node->numbers[index] : NAN;
}

#endif
