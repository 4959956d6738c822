// A variable of another file has its type, in C and in a clause.
// run: check
#include <assert.h>

extern unsigned level;

int main() {
    assert(level >= 0); // proved
    /*@ assert level >= 0; */ // proved
}
