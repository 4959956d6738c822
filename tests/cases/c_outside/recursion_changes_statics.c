// A recursive call may change statics, but not its caller's locals.
// run: check
#include <assert.h>

static int depth;

static void down(int n) {
    depth++;
    if (n) down(n - 1);
}

int main() {
    int own = 4;
    down(3);
    assert(own == 4); // proved
    assert(depth == 1); // unknown
}
