// A float beyond the range of int converts to no known value.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    float x = Frama_C_float_interval(0, 1e12);
    assert((int)x >= 0); // unknown
}
