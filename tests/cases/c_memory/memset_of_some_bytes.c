// A call of memset may fill a part of an element.
// run: check
#include <assert.h>
#include <string.h>

int main() {
    int a[2] = {0};
    memset(a, 1, 3);
    assert(a[0] == 0); // violated
}
