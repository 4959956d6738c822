// A run may write what an escaped pointer leads to.
// run: check
#include <assert.h>

void keep(int **), poll(void);

int main() {
    int v, *p = &v;
    keep(&p);
    v = 0;
    poll();
    assert(v < 2); // violated
}
