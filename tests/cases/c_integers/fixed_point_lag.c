// The shift in a fixed-point lag rounds down, which widens only the lower bound.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

int main() {
    int16_t y = 0;
    while (1) {
        y = (24576 * y + 8192 * Frama_C_interval(-1000, 1000)) >> 15;
        assert(-1005 <= y && y <= 1000); // proved
    }
}
