// The builtins that test for overflow give the result and the flag.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int x = Frama_C_interval(0, 9), r;
    assert(!__builtin_add_overflow(x, 5, &r)); // proved
    assert(r >= 5); // proved
    assert(!__builtin_mul_overflow(x, 1 << 30, &r)); // violated
}
