// A pointer keeps the index that it was computed from.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int a[3] = {0}, i = Frama_C_interval(0, 1), *p = a + i;
    i = 2;
    *p = 1;
    assert(a[2] == 0); // proved
    assert(a[1] == 0); // violated
}
