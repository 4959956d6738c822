// A callback that is handed out may be called with any argument.
// run: check
#include <assert.h>

void on(void (*)(int));

static void cb(int v) { assert(v == 0); } // unknown

int main() {
    cb(0);
    on(cb);
}
