// An exact result of at most 2 is rounded to at most 2, though it may be rounded up to it.
// run: check
#include <assert.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float x = Frama_C_float_interval(0, 1);
    assert(x + 1 <= 2); // proved
    assert(x * x <= 1); // proved
    assert(x * x <= x); // proved
    if (x < 1)
        assert(x + 1 < 2); // violated
}
