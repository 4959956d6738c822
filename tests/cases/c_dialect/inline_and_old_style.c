// An inline definition and an old-style one are both followed.
// run: check
#include <assert.h>

inline int one(void) { return 1; }

static old(a)
    int a;
{
    return a;
}

int main() {
    assert(old(one()) == 1); // proved
}
