// A public function that the entry itself calls is not also called from outside.
// run: check
#include <assert.h>

static int hits;
void poll(void);

static void hit(void) { hits++; }

void tick(void) { hit(); }

int main() {
    void (*kept)(void) = tick;
    kept();
    poll();
    assert(hits == 1); // proved
}
