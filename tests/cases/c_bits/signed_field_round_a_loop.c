// A narrow signed field in a union wraps as a loop counts it up.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    union {
        struct {
            int n : 2;
        } f;

        char c;
    } u = {0};

    while (Frama_C_interval(0, 1)) u.f.n++;
    assert(u.f.n <= 1); // proved
    assert(u.f.n >= 0); // violated
}
