// A static local keeps its value between calls.
// run: check
#include <assert.h>

static int f(void) {
    static int n;
    return ++n;
}

int main() {
    f();
    assert(f() == 2); // proved
}
