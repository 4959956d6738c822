#include <assert.h>

int lag(int x);

static inline void fits(int y) {
    assert(y < 300); // proved
    //@ assert y < LIMIT; // violated
}
