// Rounding keeps the order of two results, but may make them equal.
// run: check
// certificate: monotone
#include <assert.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float x = Frama_C_float_interval(0, 8), y = Frama_C_float_interval(0, 8);
    if (x < y) {
        assert(x * 0.7f <= y * 0.7f); // proved
        assert(x + 2.5f <= y + 2.5f); // proved
        assert(x + 2.5f < y + 2.5f); // unknown
    }
}
