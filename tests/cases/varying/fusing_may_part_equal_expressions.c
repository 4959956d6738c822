// A compiler may fuse one product with the difference and round the other.
// run: check
#include <assert.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float x = Frama_C_float_interval(-4, 4), y = Frama_C_float_interval(1, 3), z = Frama_C_float_interval(0, 1);
    assert(x * y == x * y); // proved
    assert(x * y + z == x * y + z); // unknown
    assert(x * y - x * y == 0); // unknown
}
