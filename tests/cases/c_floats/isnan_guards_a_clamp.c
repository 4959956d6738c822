// A clamp by comparisons is enough once isnan has been tested.
// run: check
#include <assert.h>
#include <math.h>

float f(void);

int main() {
    float s = 0;
    while (1) {
        float u = f();
        if (isnan(u)) u = 0;
        if (u > 1) u = 1;
        if (u < -1) u = -1;
        s = s / 2 + u;
        assert(s <= 2.01f); // proved
    }
}
