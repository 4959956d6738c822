// Unsigned arithmetic wraps, and so does a conversion to a narrower type.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

int main() {
    unsigned u = Frama_C_interval(0, 9);
    assert(u - 1 < 10); // violated
    assert(-1 < u); // violated
    assert((int8_t)(u + 120) > 0); // violated
    assert((uint8_t)(u + 9) > 8); // proved
}
