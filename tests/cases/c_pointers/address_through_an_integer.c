// An address that passes through an integer still leads to its variable.
// run: check
#include <assert.h>
#include <stdint.h>

int main() {
    int x = 0;
    uintptr_t n = (uintptr_t)&x;
    *(int *)n = 1;
    assert(x == 0); // unknown
}
