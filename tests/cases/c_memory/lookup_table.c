// A lookup in a constant table gives one of its entries.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

static const int8_t t[10] = {1, 5, 2, 8, 3, 0, 4, 4, 7, 6};

int main() {
    int v = t[Frama_C_interval(0, 9)];
    assert(v <= 8); // proved
    assert(v != 7); // violated
}
