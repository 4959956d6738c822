// An assertion is not folded away with its constexpr call.
// run: check
#include <cassert>

constexpr int inverse(int v) {
    assert(v > 0); // violated
    return -v;
}

int main() {
    const int k = inverse(-1);
    return k;
}
