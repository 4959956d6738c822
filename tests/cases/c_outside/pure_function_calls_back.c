// A pure function may still call what it is given.
// run: check
#include <assert.h>

static int test(int v) {
    assert(v); // unknown
    return v;
}

__attribute__((pure)) int any(int (*)(int));

int main() {
    return test(1) + any(test);
}
