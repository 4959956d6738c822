// Integers of 128 bits are followed.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    __int128 x = (__int128)Frama_C_interval(0, 1) << 126;
    assert(x >= -x); // proved
    assert(x < 1); // violated
}
