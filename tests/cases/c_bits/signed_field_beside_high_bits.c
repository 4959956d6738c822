// A loop that counts in a narrow field keeps the high bits of its word.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    union {
        unsigned all;

        struct {
            short low : 9;
        } f;
    } u = {0x30001};

    while (Frama_C_interval(0, 1)) u.f.low++;
    assert(u.f.low < 256); // proved
    assert(u.all != 0x30003); // violated
}
