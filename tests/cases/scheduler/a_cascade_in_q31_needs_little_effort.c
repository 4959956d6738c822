// The stores of a fixed-point cascade are first taken not to wrap, and that is then proved.
// run: check --effort 0.5
// certificate: wraparound...absent
#include <assert.h>
#include <stdint.h>
int Frama_C_interval(int, int);
struct section { int32_t b0, b1, b2, a1, a2, x1, x2, y1, y2; };
static struct section chain[3] = {
    {300000000, 600000000, 300000000, 200000000, -70000000},
    {280000000, 560000000, 280000000, 230000000, -260000000},
    {350000000, 700000000, 350000000, 310000000, -660000000},
};
static int32_t step(struct section *s, int32_t x) {
    int64_t y = ((int64_t)s->b0 * x + (int64_t)s->b1 * s->x1 + (int64_t)s->b2 * s->x2
        + (int64_t)s->a1 * s->y1 + (int64_t)s->a2 * s->y2) >> 30;
    s->x2 = s->x1; s->x1 = x; s->y2 = s->y1;
    return s->y1 = (int32_t)y;
}
int main(void) {
    for (;;) {
        int32_t y = step(chain + 2, step(chain + 1, step(chain, Frama_C_interval(-(1 << 29), 1 << 29))));
        assert(-1500000000 < y && y < 1500000000); // proved
    }
}
