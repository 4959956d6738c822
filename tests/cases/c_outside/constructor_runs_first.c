// A constructor runs before main.
// run: check
#include <assert.h>

static int n;

__attribute__((constructor)) static void start(void) { n = 4; }

int main() {
    assert(n == 4); // proved
}
