// A call through a pointer is followed.
// run: check
#include <assert.h>

static int x;

static void cb(void) { x = 1; }

int main() {
    void (*f)(void) = cb;
    f();
    assert(x == 0); // violated
}
