// A byte is promoted to int before it is operated on.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

int main() {
    uint8_t a = Frama_C_interval(0, 255);
    assert(a + 1 > a); // proved
    assert(~a < 0); // proved
    assert((a & 12) <= 12); // proved
    assert((_Bool)(a * 256) == (a != 0)); // proved
}
