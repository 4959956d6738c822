// A block that is allocated inside a loop is not followed.
// run: check
#include <assert.h>
#include <stdlib.h>

int main() {
    int *last = 0;
    while (1) {
        int *p = malloc(4);
        assert(p != last); // unknown
        last = p;
    }
}
