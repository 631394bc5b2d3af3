/* The elementary functions against the C library's, in extended precision. */
#include "check.h"

#include "core/geodesy/geodesy.h"

static void keep_ulps(double *worst, double value, long double truth)
{
    double size = fabs((double)truth);

    keep_worst(worst, (double)((value - truth) / (nextafter(size, INFINITY) - size)));
}

int main(void)
{
    static const char *const names[] = {"sin, ulps",   "cos, ulps",  "sin of degrees, ulps",
                                        "atan2, ulps", "exp, ulps",  "log, ulps",
                                        "sinh, ulps",  "asinh, ulps"};
    double worst[GK_LENGTH(names)] = {0};

    for (int i = 0; i < 200000; i++) {
        double x = uniform(-7, 7) * (i % 2 ? 1 : exp(uniform(-30, 0)));
        double y = uniform(-7, 7);
        double positive = exp(uniform(-40, 40) * (i % 2 ? 1 : 0.01));

        keep_ulps(&worst[0], gk_sincos(x).sin, sinl(x));
        keep_ulps(&worst[1], gk_sincos(x).cos, cosl(x));
        keep_ulps(&worst[2], gk_sincos_deg(16 * x).sin, sinl(16 * x * acosl(-1) / 180));
        keep_ulps(&worst[3], gk_atan2(x, y), atan2l(x, y));
        keep_ulps(&worst[4], gk_exp(x), expl(x));
        keep_ulps(&worst[5], gk_log(positive), logl(positive));
        keep_ulps(&worst[6], gk_sinh(x), sinhl(x));
        keep_ulps(&worst[7], gk_asinh(x), asinhl(x));
    }
    for (size_t i = 0; i < GK_LENGTH(names); i++)
        check_at_most(worst[i], 4, names[i]);
    check(gk_sincos_deg(90).cos == 0 && gk_sincos_deg(-180).sin == 0 &&
              gk_sincos_deg(270).sin == -1,
          "right angles are exact");
    check(isnan(gk_sincos(NAN).sin) && isnan(gk_sincos(INFINITY).cos) && isnan(gk_exp(NAN)) &&
              isnan(gk_log(NAN)) && isnan(gk_asinh(NAN)) && isnan(gk_atan2(NAN, 1)),
          "NaN gives NaN");
    return 0;
}
