// The tables of ctype.h are not known.
// run: check
#include <assert.h>
#include <ctype.h>

int main() {
    assert(isalpha('a')); // unknown
}
