// A static function that is marked as used may be called from outside.
// run: check
#include <assert.h>

static int n;

__attribute__((used)) static void isr(void) { n++; }

void idle(void);

int main() {
    idle();
    assert(n == 0); // unknown
}
