// A write to one byte changes the whole variable.
// run: check
#include <assert.h>

int main() {
    int x = 0;
    *(char *)&x = 1;
    assert(x == 0); // violated
}
