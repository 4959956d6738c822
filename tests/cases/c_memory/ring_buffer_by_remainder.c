// The sum over a ring buffer whose index is a remainder is bounded.
// It has nine cells, since an index into eight or fewer is split into cases.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    float r[9] = {0};
    unsigned at = 0;
    while (1) {
        r[at] = Frama_C_float_interval(-1, 1);
        at = (at + 1) % 9;
        float s = 0;
        for (int i = 0; i < 9; i++) s += r[i];
        assert(s <= 9.01f); // proved
        assert(r[at] <= 1); // proved
        assert(s < 9); // violated
    }
}
