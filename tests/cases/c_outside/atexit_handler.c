// A handler that runs at exit is not judged by its direct call alone.
// run: check
#include <assert.h>
#include <stdlib.h>

static int n;

static void end(void) { assert(n == 0); } // unknown

int main() {
    end();
    atexit(end);
    n = 1;
}
