// An address escapes when it is stored in a pointer that has escaped.
// run: check
#include <assert.h>

void keep(int **);

int main() {
    int x = 0, *p = 0;
    keep(&p);
    p = &x;
    keep(0);
    assert(x == 0); // violated
}
