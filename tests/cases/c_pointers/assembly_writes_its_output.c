// Inline assembly changes its output operand.
// run: check
#include <assert.h>

int main() {
    int x = 0;
    __asm__("mov $1, %0" : "=r"(x));
    assert(x == 0); // unknown
}
