// Division and remainder truncate towards zero, and a shift rounds down.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int a = Frama_C_interval(-7, 7);
    assert(a / 2 >= -3); // proved
    assert(a % 3 >= 0); // violated
    assert(a >> 1 >= -3); // violated
    assert(a == a / 4 * 4 + a % 4); // proved
}
