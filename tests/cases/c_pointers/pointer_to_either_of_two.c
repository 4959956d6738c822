// A write through a pointer to either of two variables may change each.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int a = 0, b = 0, *p = Frama_C_interval(0, 1) ? &a : &b;
    *p = 1;
    assert(a == 0); // violated
}
