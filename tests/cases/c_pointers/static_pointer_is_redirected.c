// A static pointer may be redirected in a branch.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

static int a = 1, b = 2;

static int f(int c) {
    static int *p = &a;
    if (c) p = &b;
    return *p;
}

int main() {
    assert(f(Frama_C_interval(0, 1)) == 2); // violated
}
