// Outside code may call a public function that the entry only names.
// run: check
#include <assert.h>

static int hits;
void poll(void);

static void hit(void) { hits++; }

void tick(void) { hit(); }

int main() {
    void (*kept)(void) = tick;
    poll();
    assert(hits == 0); // unknown
}
