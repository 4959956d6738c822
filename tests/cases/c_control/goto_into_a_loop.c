// A goto may enter the middle of a loop.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int n = 0;
    if (Frama_C_interval(0, 1)) goto mid;
    while (n < 5) {
        n++;
    mid:
        assert(n <= 5); // proved
        assert(n > 0); // violated
    }
}
