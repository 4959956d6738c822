// A run does not give a static a value that its setter cannot write.
// run: check
#include <assert.h>

static int on;

void set(void) { on = 1; }

void poll(void);

int main() {
    poll();
    assert(on < 2); // unknown
}
