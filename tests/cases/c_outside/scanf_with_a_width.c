// A run gives scanf any value only where the format has no width.
// run: check
#include <assert.h>
#include <stdio.h>

int main() {
    int v = 0;
    scanf("%2d", &v);
    assert(v < 100); // unknown
    scanf("%d", &v);
    assert(v < 100); // violated
}
