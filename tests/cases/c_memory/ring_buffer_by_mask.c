// A ring buffer whose index is masked is followed.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int r[4] = {0};
    unsigned at = 0;
    while (1) {
        r[at] = Frama_C_interval(0, 9);
        at = (at + 1) & 3;
        assert(r[at] <= 9); // proved
        assert(r[3] < 9); // violated
    }
}
