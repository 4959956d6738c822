// An assertion in a recursive function is not judged by the first call alone.
// run: check
#include <assert.h>

static void down(int n) {
    assert(n != 1); // unknown
    if (n) down(n - 1);
}

int main() {
    down(3);
}
