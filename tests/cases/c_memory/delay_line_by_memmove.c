// A delay line that memmove shifts is followed cell by cell.
// run: check
#include <assert.h>
#include <string.h>
#include "__fc_builtin.h"

int main() {
    float d[4];
    memset(d, 0, sizeof d);
    while (1) {
        memmove(d + 1, d, 3 * sizeof(float));
        d[0] = Frama_C_float_interval(-1, 1);
        float y = 0;
        for (const float *p = d; p < d + 4; p++) y += 0.25f * *p;
        assert(y <= 1.001f); // proved
        assert(y < 1); // violated
    }
}
