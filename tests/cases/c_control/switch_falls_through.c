// A switch falls through, also from a default in its middle.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int n = 0, k = Frama_C_interval(0, 3);
    switch (k) {
    case 0:
        n++;
    case 1:
        n++;
        break;
    default:
        n = 9;
    case 3:
        n--;
    }
    assert(n != 0 && n <= 8); // proved
    assert(n != 8); // violated
}
