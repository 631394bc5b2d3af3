/*
 * The kernel's loops for boxes and polynomials, written once for all instruction sets.
 *
 * The includer defines TARGET (function attributes), WIDTH (vertices per Vec), the
 * type Vec, which holds x, y, x, y, ..., and these operations on it:
 *
 *     add, sub, mul, lesser, greater     lane by lane
 *     pair(p)                            (p[0], p[1]) for every vertex
 *     x_twice(v), y_twice(v)             one coordinate in both lanes of its vertex
 *     load(p, n), store(p, n, v)         min(n, WIDTH) vertices; spare lanes repeat the first
 *     to_box(low, high)                  the least and the greatest of the lanes
 *     is_zero(v)
 */

static TARGET bool bounds(const double *xy, size_t count, GkBox *box)
{
    Vec low = pair(xy);
    Vec high = low;
    Vec zero_if_finite = sub(low, low);

    for (size_t i = 0; i < count; i += WIDTH) {
        Vec vertices = load(xy + 2 * i, count - i);

        low = lesser(low, vertices);
        high = greater(high, vertices);
        zero_if_finite = add(zero_if_finite, sub(vertices, vertices));
    }
    *box = to_box(low, high);
    return is_zero(zero_if_finite);
}

static inline TARGET Vec evaluate(const GkPolynomial *polynomial, Vec vertices)
{
    const GkTerm *term = polynomial->terms;
    Vec offsets = sub(vertices, pair(polynomial->centre));
    Vec u = x_twice(offsets);
    Vec v = y_twice(offsets);
    Vec sum = pair(*term++);

#pragma GCC unroll 6
    for (int degree_in_v = 1; degree_in_v <= GK_DEGREE; degree_in_v++) {
        Vec in_v = pair(*term++);

#pragma GCC unroll 6
        for (int j = 0; j < degree_in_v; j++)
            in_v = add(mul(in_v, v), pair(*term++));
        sum = add(mul(sum, u), in_v);
    }
    return sum;
}

static TARGET void apply(const GkPolynomial *restrict polynomial, const double *from, double *to,
                         size_t count, GkBox *box)
{
    static const double above_all[] = {INFINITY, INFINITY};
    static const double below_all[] = {-INFINITY, -INFINITY};
    Vec low = pair(above_all);
    Vec high = pair(below_all);

    for (size_t i = 0; i < count; i += WIDTH) {
        Vec vertices = evaluate(polynomial, load(from + 2 * i, count - i));

        store(to + 2 * i, count - i, vertices);
        low = lesser(low, vertices);
        high = greater(high, vertices);
    }
    *box = to_box(low, high);
}
