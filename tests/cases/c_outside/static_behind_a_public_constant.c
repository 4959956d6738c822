// Outside code may write a static that a public constant points to.
// run: check
#include <assert.h>

static int hits;
void poll(void);

int *const at = &hits;

int main() {
    const void *p = &at;
    poll();
    assert(hits == 0); // violated
}
