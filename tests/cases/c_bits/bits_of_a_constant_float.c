// The bits of a constant float are known, for a negative zero and infinity too.
// run: check
#include <assert.h>
#include <math.h>
#include <stdint.h>

int main() {
    union {
        float f;
        uint32_t u;
    } v = {-0.0f};

    assert(v.u == 0x80000000); // proved
    v.f = -v.f;
    assert(v.u == 0); // proved
    v.u = 0x7f800000;
    assert(isinf(v.f) == 1); // proved
}
