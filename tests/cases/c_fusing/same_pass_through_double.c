// A product may be fused with a later difference, even if it is written in double.
// Rounded, the product is 0.3f. Fused, gcc gives 7.45e-9 less.
// run: synth
// range: r from -1e-6..-7.41e-9 to any

float g = 0.1f, p = 0.3f, r;

int main() {
    while (1) {
        float p = (float)(3.0 * g);
        r = p - 0.3f;
    }
}
