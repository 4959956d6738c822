// Outside code may call a function in a public table.
// run: check
#include <assert.h>

static int hits;
void poll(void);

static void hit(void) { hits++; }

const struct {
    int on;
    void (*tick)(void);
} ops = {1, hit};

int main() {
    const void *p = &ops;
    poll();
    assert(hits == 0); // unknown
}
