// An address that is written as a number wraps.
// run: check
#include <assert.h>
#include <stdint.h>
#include "__fc_builtin.h"

int main() {
    char *p = (char *)INTPTR_MAX + Frama_C_interval(0, 1);
    assert(p != (char *)-2); // proved
    assert(p != (char *)INTPTR_MIN); // violated
}
