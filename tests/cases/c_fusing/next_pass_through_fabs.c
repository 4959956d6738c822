// A product may be fused with a difference in the next pass, even through fabsf.
// Rounded, the product is 0.3f. Fused, gcc gives 7.45e-9 less.
// run: synth
// range: r from -1e-6..-7.41e-9 to any
#include <math.h>

float g = 0.1f, p = 0.3f, r;

int main() {
    while (1) {
        r = p - 0.3f;
        p = fabsf(3.0f * g);
    }
}
