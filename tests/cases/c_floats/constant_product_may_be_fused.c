// If the product is fused with the difference, it is not rounded first.
// run: check
#include <assert.h>

int main() {
    float a = 0.1f, t = a * a;
    float d = t - 0.010000000707805156707763671875f;
    assert(d == 0); // unknown
}
