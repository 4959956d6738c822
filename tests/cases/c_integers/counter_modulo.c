// A counter that is taken modulo 8 stays below 8.
// run: check
#include <assert.h>

int main() {
    int i = 0;
    while (1) {
        i = (i + 1) % 8;
        assert(0 <= i && i < 8); // proved
    }
}
