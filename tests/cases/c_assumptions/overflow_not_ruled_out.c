// Overflow that the ranges do not rule out is assumed absent, and listed once with its line.
// run: check
// not json: /assumptions has overflow...overflow
#include <assert.h>

int main() {
    int n = 0;
    while (1) {
        n++; // assumes: "no signed overflow on line $LINE"
        assert(n > 0); // proved
    }
}
