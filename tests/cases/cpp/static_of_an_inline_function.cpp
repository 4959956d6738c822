// Other files share the static of an inline function, and may change it.
// run: check
#include <cassert>

inline int &mode() {
    static int own = 1;
    return own;
}

void f() {
    for (;;) assert(mode() == 1); // violated
}
