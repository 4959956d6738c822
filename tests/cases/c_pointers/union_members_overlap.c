// A write to one member of a union changes the others.
// run: check
#include <assert.h>

int main() {
    union {
        float f;
        int i;
    } u;

    u.i = 0;
    u.f = 1;
    assert(u.i == 0); // violated
}
