// The weight is below 1, though the range that intervals give it is not. No growth may be claimed.
// run: synth
// exit: 3
// note: a coefficient is computed anew in each iteration
// not note: multipl
// not note: outside the unit circle
#include <math.h>
float Frama_C_float_interval(float, float);
int main(void) {
    float level = 0;
    for (;;) {
        float step = Frama_C_float_interval(0.01f, 2);
        level += sinf(step) / step * (Frama_C_float_interval(-1, 1) - level);
    }
}
