// A callback that is handed out may be called.
// run: check
#include <assert.h>

static int x;

static void cb(void) { x = 1; }

void on(void (*)(void));

int main() {
    on(cb);
    assert(x == 0); // unknown
}
