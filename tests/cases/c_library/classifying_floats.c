// The macros that classify a float are followed.
// run: check
#include <assert.h>
#include <math.h>
#include "__fc_builtin.h"

int main() {
    float x = Frama_C_float_interval(-2, -1);
    assert(signbit(x) && isnormal(x) && x < INFINITY); // proved
    assert(fpclassify(x) == FP_ZERO); // violated
}
