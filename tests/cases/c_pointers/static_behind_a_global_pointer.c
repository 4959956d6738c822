// A static escapes through a global pointer to it.
// run: check
#include <assert.h>

static int x;
int *shared = &x;
void poll(void);

int main() {
    poll();
    assert(x == 0); // violated
}
