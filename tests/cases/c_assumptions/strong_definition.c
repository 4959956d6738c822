// An ordinary definition needs no assumption.
// run: check
// not assumes: weak definition
#include <assert.h>

void hook(void) {}

int main() {
    hook();
    assert(1); // proved
}
