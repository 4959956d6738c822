// A function without a body may keep an address for a later call.
// run: check
#include <assert.h>

void keep(int *), poll(void);

int main() {
    int x;
    keep(&x);
    while (1) {
        x = 0;
        poll();
        assert(x == 0); // violated
    }
}
