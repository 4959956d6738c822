// Assertions that a compiler drops as unreachable are still listed.
// run: check
#include <assert.h>

int main() {
    while (1) {}
    assert(0); // proved
    __VERIFIER_assert(0); // proved
}
