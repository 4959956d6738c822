// Octal, hexadecimal and character literals have their values and types.
// run: check
#include <assert.h>

int main() {
    char c = '\xff';
    assert(sizeof(long) >= 4 && 010 == 8 && 0x1p-1 == 0.5 && 0xFFFFFFFF > 0 && // proved
           c == (char)255);
}
