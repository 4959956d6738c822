/* A low-pass filter in Q15 with a gain of 4, behind a limiter. */
#include <stdint.h>

#define LIMIT 4096
#define Q15(x) ((int32_t)((x) * 32768 + 0.5))

static int16_t y;

int16_t low_pass(int16_t in) {
    int16_t x = in > LIMIT ? LIMIT : in < -LIMIT ? -LIMIT : in;
    y = (Q15(0.4) * x + Q15(0.9) * y) >> 15;
    return y;
}
