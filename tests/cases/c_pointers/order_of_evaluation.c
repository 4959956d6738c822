// Operands are evaluated in Clang's order.
// run: check
#include <assert.h>

static int g;

static int f(void) { return ++g; }

int main() {
    int d = g + f();
    assert(d == 1); // proved
}
