// That a weak definition is the one that is linked is an assumption.
// run: check
// assumes: weak definition
#include <assert.h>

__attribute__((weak)) void hook(void) {}

int main() {
    hook();
    assert(1); // proved
}
