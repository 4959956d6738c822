// A public function may write a static whose address is kept as an integer.
// run: check
#include <assert.h>
#include <stdint.h>

static int hits;
void poll(void);

static const uintptr_t at[] = {(uintptr_t)&hits, 0};

void tick(int k) { ++*(int *)at[k]; }

int main() {
    poll();
    assert(hits == 0); // unknown
}
