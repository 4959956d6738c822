// A bit-field wraps at its own width.
// run: check
#include <assert.h>

struct {
    unsigned n : 3;
} s;

int main() {
    while (1) {
        s.n++;
        assert(s.n <= 7); // proved
        assert(s.n != 0); // violated
    }
}
