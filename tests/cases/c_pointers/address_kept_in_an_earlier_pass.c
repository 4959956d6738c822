// An address that escapes late in one pass may be written early in the next.
// run: check
#include <assert.h>

void keep(int *), poll(void);

int main() {
    int x;
    while (1) {
        x = 0;
        poll();
        assert(x == 0); // violated
        keep(&x);
    }
}
