// Rounding keeps a sign, and a sine is at most 1.
// run: check
#include <assert.h>
#include <math.h>
#include "__fc_builtin.h"

int main() {
    double x = 0;
    while (1) {
        x = 0.5 * x + Frama_C_double_interval(0, 1);
        assert(x >= 0); // proved
        assert(sin(x) <= 1); // proved
    }
}
