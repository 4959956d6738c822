// The product -2^-150 is stored as -0. Fused with a sum of 2^-149 it makes a tie, which rounds to 0.
// run: check
#include <assert.h>
float Frama_C_float_interval(float, float);

int main(void) {
    float c = Frama_C_float_interval(0, 1), b = Frama_C_float_interval(0, 0x1p-75f);
    float a = Frama_C_float_interval(-0x1p-75f, 1);
    float tiny = a * b, any = Frama_C_float_interval(-1, 1) * c;
    assert(tiny + c >= c); // unknown
    if (any >= 0)
        assert(c + any >= c); // unknown
}
