// A run does not let fread write more bytes than it was asked for.
// run: check
#include <assert.h>
#include <stdio.h>

int main() {
    unsigned v = 0;
    fread(&v, 2, 1, stdin);
    assert(v < 65536); // unknown
}
