/* Angles in degrees, minutes and seconds. Text is UTF-8. */
#ifndef GKUTM_FORMATS_ANGLE_H
#define GKUTM_FORMATS_ANGLE_H

#include "formats/buffer.h"

#define GK_MAX_DMS_DECIMALS 9

typedef struct {
    double degrees;
    int parts;       /* 1 for decimal degrees, up to 3 */
    char hemisphere; /* 'N', 'S', 'E', 'W', or 0 if none was written */
} GkAngle;

/*
 * These return NULL, or a sentence that says what is wrong.
 *
 * The first part that is not zero carries the sign; a degree of -0 does too.
 */
const char *gk_angle_from_parts(double degrees, double minutes, double seconds, double *angle_deg);

/*
 * One to three numbers, with a decimal point or comma in the last, set apart by spaces, colons or
 * their marks (the degree sign, d; ', prime; ", '', double prime), and either a sign in front or
 * one of N, S, E, W in front or behind.
 */
const char *gk_angle_parse(const char *text, size_t length, GkAngle *angle);

/* Such as 44°47'53.84000". The angle is within +-360 degrees. */
void gk_angle_format(double angle_deg, int decimals, GkBuffer *out);

#endif
