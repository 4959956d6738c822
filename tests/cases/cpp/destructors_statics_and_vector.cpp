// Destructors, static locals and a vector on the heap are followed.
// run: check
#include <cassert>
#include <vector>
#include "__fc_builtin.h"

static int open;

struct Lock {
    Lock() { open++; }

    ~Lock() { open--; }
};

static int first(int v) {
    static int kept = v;
    return kept;
}

constexpr int half(int v) {
    assert(v % 2 == 0); // proved
    return v / 2;
}

int main() {
    {
        Lock lock;
        assert(open == half(2)); // proved
    }
    assert(open == 0 && first(3) == first(4)); // proved
    std::vector<int> v(3, 7);
    v.push_back(Frama_C_interval(0, 1));
    assert(v.size() == 4 && v.at(0) == 7); // proved
    assert(v.back() == 0); // violated
}
