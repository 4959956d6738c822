// An assertion is judged in calls through a pointer too.
// run: check
#include <assert.h>

static void cb(int v) { assert(v == 0); } // violated

int main() {
    void (*f)(int) = cb;
    cb(0);
    f(1);
}
