// A switch may enter the middle of a loop.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int n = 0, k = Frama_C_interval(0, 1);
    switch (k) {
    case 0:
        do {
            n++;
        case 1:
            n++;
        } while (n < 4);
    }
    assert(n >= 4); // proved
    assert(n == 4); // violated
}
