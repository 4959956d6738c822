// The bits of a float that varies are not known.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

int main() {
    union {
        float f;
        uint32_t u;
    } v = {Frama_C_float_interval(1, 2)};

    assert(v.u == 0); // unknown
}
