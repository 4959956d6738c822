// Inline assembly may write a static that it names.
// run: check
#include <assert.h>

static int hits;

int main() {
    asm("incl hits");
    assert(hits == 0); // unknown
}
