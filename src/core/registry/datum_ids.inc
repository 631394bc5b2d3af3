/*
 * Written by scripts/registry/generate. Do not edit.
 *
 * The values are from the EPSG Geodetic Parameter Dataset, v10.076 of 2022-08-31,
 * which the International Association of Oil and Gas Producers (IOGP) owns. Terms of use:
 * https://epsg.org/terms-of-use.html
 */
typedef enum {
    GK_MGI1901 = 0,
    GK_DHDN = 1,
    GK_MGI = 2,
    GK_WGS84 = 3,
    GK_ETRS89 = 4,
    GK_PD83 = 5,
    GK_RD83 = 6,
    GK_DB_REF = 7,
    GK_KKJ = 8,
    GK_PULKOVO1942_83 = 9,
    GK_PULKOVO1942_58 = 10,
    GK_PULKOVO1942 = 11,
    GK_PULKOVO1995 = 12,
    GK_UCS2000 = 13,
    GK_ALBANIAN1987 = 14,
    GK_ED50 = 15,
    GK_BEIJING1954 = 16,
    GK_NEW_BEIJING = 17,
    GK_XIAN1980 = 18,
    GK_HANOI1972 = 19,
    GK_VN2000 = 20,
    GK_SOUTH_YEMEN = 21,
    GK_KATANGA1955 = 22,
    GK_CAMPO_INCHAUSPE = 23,
    GK_NGO1948 = 24,
    GK_DATUM_COUNT
} GkDatumId;
