// Outside code may call a public function, and so change the statics that it writes.
// run: check
#include <assert.h>

static int x, y;

void isr(void) { x++; }

void poll(void);

int main() {
    y = 1;
    poll();
    assert(x == 0); // unknown
    assert(y == 1); // proved
}
