// A state-variable filter may be tuned anew at each step.
// run: check
#include <assert.h>
#include <math.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float low = 0, band = 0;
    for (;;) {
        float f = 2 * sinf(Frama_C_float_interval(0.05f, 0.2f));
        low += f * band;
        band += f * (Frama_C_float_interval(-1, 1) - low - band);
        assert(fabsf(low) <= 20); // proved
        assert(fabsf(low) <= 1); // violated
    }
}
