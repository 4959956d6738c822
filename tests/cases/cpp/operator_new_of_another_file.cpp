// An operator new that another file defines may change its arguments.
// run: check
#include <cassert>
#include <cstddef>

struct Arena {
    int used;
};

void *operator new(std::size_t, Arena &);

int main() {
    Arena a{0};
    new (a) char;
    assert(a.used == 0); // violated
}
