// A clamp by fminf and fmaxf also removes NaN.
// run: check
#include <assert.h>
#include <math.h>

float f(void);

int main() {
    float s = 0;
    while (1) {
        s = 0.5f * s + fminf(fmaxf(f(), -1), 1);
        assert(s <= 2.01f); // proved
    }
}
