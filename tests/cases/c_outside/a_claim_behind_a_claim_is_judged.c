// The body of a built-in claim is followed if it calls a function with claims of its own.
// run: check
#include <assert.h>

void audit(int code) {
    assert(code > 5); // violated
}

void __VERIFIER_assert(int holds) {
    audit(holds);
    assert(holds > 3); // violated
}

int main(void) {
    __VERIFIER_assert(1); // proved
}
