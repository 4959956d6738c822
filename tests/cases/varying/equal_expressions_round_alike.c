// The same operation on the same operands has one result. Another grouping has its own.
// run: check
#include <assert.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float x = Frama_C_float_interval(-4, 4), y = Frama_C_float_interval(1, 3);
    assert(x + y == y + x); // proved
    assert(x / y == x / y); // proved
    assert((x + y) + 0.1f == x + (y + 0.1f)); // violated
}
