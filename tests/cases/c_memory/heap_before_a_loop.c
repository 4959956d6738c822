// A block that is allocated before a loop is followed.
// run: check
#include <assert.h>
#include <stdlib.h>
#include "__fc_builtin.h"

int main() {
    float *z = calloc(2, sizeof *z);
    while (1) {
        z[1] = z[1] / 2 + Frama_C_float_interval(-1, 1);
        assert(z[1] < 2.1f && z[0] == 0); // proved
    }
}
