// Rounded or not, a square and a size only add to a sum.
// run: check
#include <assert.h>
#include <math.h>
float Frama_C_float_interval(float, float);

int main(void) {
    float a = Frama_C_float_interval(-1, 1), c = Frama_C_float_interval(0, 1);
    float square = a * a, product = a * c;
    assert(c + square >= c); // proved
    assert(c + fabsf(product) >= 0); // proved
}
